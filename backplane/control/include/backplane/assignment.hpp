#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/federation.hpp"
#include "dsb/dsb.h"
#include "schemas/link_model.hpp"

namespace dsb::backplane {

/// Names the file that holds a federate's assignment.
inline constexpr const char* assignment_variable = "DSB_ASSIGNMENT";
/// Names a file. The federate joins nothing, writes its manifest there and exits. An assignment is then optional.
inline constexpr const char* manifest_variable = "DSB_WRITE_MANIFEST";

/// Stands for a node that is not listed, or for no link.
inline constexpr std::uint32_t none = 0xffffffff;

/// Covers the destinations from `first` up to the node's next route.
struct AssignedRoute {
  std::uint32_t first = 0;
  std::uint32_t link = none;                 ///< In `Assignment::links`.
  std::vector<std::uint32_t> equal_links{};  ///< With multipath, if there are several. `link` is the first.

  bool operator==(const AssignedRoute&) const = default;
};

/// A node's routes after links have changed.
struct LaterRoutes {
  base::Time from{};
  std::vector<AssignedRoute> routes;
};

struct AssignedNode {
  std::string name;
  std::uint32_t id = 0;
  std::uint32_t address = 0;
  std::vector<AssignedRoute> routes;        ///< Ascending.
  std::string alias{};                      ///< Empty if it has none.
  std::vector<LaterRoutes> later_routes{};  ///< In order of time.
};

struct AssignedSubnet {
  std::uint32_t address = 0;
  std::uint32_t prefix_length = 0;
  std::uint32_t node = none;  ///< In `Assignment::nodes`.
  std::string node_name;
  base::Rank rank = 0;
};

/// The direction of a link that leaves one of the federate's nodes.
struct AssignedLink {
  std::uint32_t channel = 0;       ///< model::channel_of(link, this end).
  std::uint32_t node = none;       ///< In `Assignment::nodes`.
  std::uint32_t peer_node = none;  ///< In `Assignment::nodes`, if the federate holds the other end too.
  base::Rank peer_rank = 0;        ///< Of the federate that holds the other end.
  std::string name;                ///< Of this end's node.
  std::string peer_name;           ///< Of the other end's node.
  std::uint32_t peer_address = 0;
  std::uint32_t queue = 0;
  std::uint64_t rate_bps = 0;
  base::Time delay{};
  double loss = 0;
  std::string discipline = "drop_tail";
  std::vector<schemas::DisciplineOption> options{};
  std::uint32_t ecn_threshold = 0;
  bool ecn = false;
  std::vector<schemas::LinkChange> changes{};  ///< In order of time.

  [[nodiscard]] base::Time lookahead() const {
    base::Time least = delay;
    for (const schemas::LinkChange& change : changes) least = std::min(least, change.delay.value_or(base::never));
    return least;
  }
};

/// A node on which an application, this one or another, sends and receives messages.
struct AssignedHost {
  std::string name;
  std::uint32_t id = 0;
  std::uint32_t address = 0;
  base::Rank application = 0;
  std::uint32_t link = none;    ///< In `Assignment::links`: to its engine, if it is this application's.
  std::uint32_t component = 0;  ///< Hosts can reach each other if they have the same.
  bool can_move = false;        ///< It has radios, and each is in a field or has a position.
  bool can_switch = false;      ///< It has radios, and all are in fields.
  bool can_broadcast = false;   ///< It is in an ad hoc cell.
};

/// How one of the links that join applications and engines differs from a link of the scenario.
struct HandoverLink {
  std::uint32_t link = 0;  ///< In `Assignment::links`.
  bool sends = true;
  bool receives = true;
};

/// One of the scenario's links, for the application that may change them.
struct ChangeableLink {
  std::array<std::uint32_t, 2> addresses{};  ///< Of its ends.
  std::array<base::Time, 2> lookaheads{};    ///< From each end. Never, if an outside simulator holds either end.
};

struct LinkControl {
  std::vector<ChangeableLink> links;  ///< By identity.
  bool routes_follow_delay = false;
  bool routes_follow_weight = false;
  std::string outside_router;  ///< A federate that could not be told of new routes; or empty.
};

struct AssignedFlow {
  std::uint32_t id = 0;
  std::uint32_t from = none;  ///< In `Assignment::nodes`, as is `to`.
  std::uint32_t to = none;
  std::uint32_t source = 0;
  std::uint32_t destination = 0;
  std::uint16_t source_port = 0;
  std::uint16_t destination_port = 0;
  std::uint32_t protocol = 6;
  std::uint32_t packet = 0;  ///< Payload bytes in a segment or datagram.
  std::uint64_t bytes = 0;
  std::uint64_t rate_bps = 0;
  base::Time start{};
  dsb_pattern pattern = DSB_BULK;
  bool exponential = false;
  base::Time on{};
  base::Time off{};
  std::uint32_t request = 0;
  std::uint32_t response = 0;
  base::Time think{};
  std::string congestion = "newreno";
  std::uint32_t initial_window = 0;
  std::uint32_t receive_window = 0;
  bool delayed_ack = false;
  bool sack = false;
  bool ecn = false;
  base::Time min_rto = std::chrono::seconds(1);
  base::Time initial_rto = std::chrono::seconds(1);
};

/// One direction of a flow, a packet of which is followed.
struct FollowedFlow {
  std::uint32_t trace = 0;  ///< Its place in the scenario's.
  std::uint32_t source = 0;
  std::uint32_t destination = 0;
  std::uint16_t source_port = 0;
  std::uint16_t destination_port = 0;
  std::uint32_t protocol = 6;
  base::Time start{};
};

/// What a launcher tells one federate. An engine gets its network separately, so its assignment lists only the links
/// to other federates, and no nodes or flows.
struct Assignment {
  base::Config config;
  int status_fd = -1;          ///< An inherited, blocking stream socket or pipe to the launcher: see status.hpp.
  std::string status_path;     ///< In its place, for a federate that is started by hand: a pipe to open.
  std::string directory_path;  ///< Of the file that a Directory reads. Empty for an engine.
  std::uint64_t seed = 1;
  std::vector<AssignedNode> nodes;
  std::vector<AssignedLink> links;  ///< Ascending by channel. A link inside the federate is listed from each end.
  std::vector<AssignedFlow> flows;
  std::vector<AssignedSubnet> subnets;  ///< Of the whole scenario, as are the next two.
  std::uint32_t first_address = 0;
  std::uint32_t address_count = 0;
  std::vector<HandoverLink> handover_links;  ///< Ascending.
  std::vector<AssignedHost> hosts;           ///< Of the whole scenario, by address. Only an application has any.
  std::optional<LinkControl> link_control;
  bool has_traces = false;  ///< Some federate may have, so all take part in gathering them.
  std::vector<FollowedFlow> followed;
};

/// The assignment as JSON, with the version of its format.
std::string encode_assignment(const Assignment& assignment);

/// Throws schemas::InputError.
Assignment read_assignment(const std::string& path);

}  // namespace dsb::backplane
