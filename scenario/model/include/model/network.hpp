#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/compact_list.hpp"
#include "model/identities.hpp"
#include "model/model_choice.hpp"
#include "model/route_map.hpp"
#include "model/time.hpp"
#include "model/trace.hpp"
#include "schemas/ip.hpp"

/// The network to simulate: a whole scenario's, or the part of it that one federate holds.
namespace dsb::model {

inline constexpr std::uint8_t initial_ttl = 255;
/// Reaches the radios of the sender's ad hoc cell that hear it, and goes no further.
inline constexpr Address broadcast_address = schemas::ip::broadcast_address;

/// In a report, this bit beside a cell's channel marks the count of its routing packets.
inline constexpr std::uint32_t routing_channel_bit = 0x40000000;

/// Each end of a flow has a port of its own. A node's ports count down from 65535, in the order of the flows.
/// Past the last it uses them again, and the other end's address and port tell the flows apart.
constexpr std::uint16_t port_of(std::uint32_t ordinal) { return static_cast<std::uint16_t>(0xffff - ordinal); }
constexpr std::uint32_t ordinal_of(std::uint16_t port) { return 0xffffU - port; }
inline constexpr std::uint32_t ports_per_node = 0x10000 - 1024;

struct Node {
  NodeId id{};
  Address address = 0;
  std::uint32_t first_route = 0;  ///< In `Network::routes`.
  std::uint32_t route_count = 0;
};

/// Covers the destinations from `first` up to the node's next route. A node's routes ascend, and the first starts at
/// address 0. A node's own address is delivered, whichever route covers it.
struct Route {
  enum class Via : std::uint32_t { nowhere, link, cell, link_set };
  Address first = 0;
  Via via = Via::nowhere;
  std::uint32_t index = 0;  ///< In `Network::links`, `Network::cells` or `Network::link_sets`.
  Address next_hop = 0;     ///< In a cell, the radio to send to; 0 means the destination itself.
};

/// Two or more links of one node that begin equally short paths. A flow's hash chooses among them.
struct LinkSet {
  std::vector<std::uint32_t> links;  ///< In `Network::links`, ascending.
};

struct QueueOptions {
  ModelChoice discipline{"drop_tail", {}};
  std::uint32_t limit = 1000;       ///< Packets waiting, besides the one being sent.
  std::uint32_t ecn_threshold = 0;  ///< Marks a packet that finds this many waiting. 0 marks none.
  std::optional<bool> ecn{};        ///< The discipline marks what it would drop. Empty only while it is being read.

  [[nodiscard]] bool is_drop_tail() const { return discipline.name == std::string_view("drop_tail"); }
};

/// One direction of a link.
struct Direction {
  std::uint64_t rate_bps = 0;
  Time delay{};
  double loss = 0;
  double weight = 1;
  std::uint32_t queue = 0;  ///< In `Network::queues`.
};

/// Its own fields describe the direction from `ends[0]`, and the other too unless it has a `reverse`.
struct Link {
  static constexpr std::uint32_t symmetric = 0xffffffff;

  LinkId id{};
  std::array<NodeIndex, 2> ends{};  ///< Distinct; in a part, one may be `remote`.
  std::uint32_t queue = 0;          ///< In `Network::queues`.
  std::uint64_t rate_bps = 0;
  Time delay{};
  double loss = 0;  ///< The chance that a transmitted packet does not arrive.
  double weight = 1;
  std::uint32_t reverse = symmetric;  ///< In `Network::reverses`.

  /// The place in `ends` of a node that is one of them.
  [[nodiscard]] unsigned end_at(NodeIndex node) const { return ends[0] == node ? 0 : 1; }
};

/// In metres.
struct Position {
  double x = 0;
  double y = 0;
  double z = 0;
};

/// A radio moves straight from each waypoint to the next. It rests at the first before it, and at the last after it.
struct Waypoint {
  Time time{};
  Position position;
};

struct RandomWaypoint {
  double width_m = 0;  ///< The area is [0, width] by [0, height].
  double height_m = 0;
  double min_speed_mps = 0;
  double max_speed_mps = 0;
  Time pause{};
};

/// What a part knows of a radio that another federate holds.
struct RemoteRadio {
  NodeId id{};
  Address address = 0;
  std::uint32_t federate = 0;
};

struct Radio {
  NodeIndex node = 0;  ///< In a part of a field, it may be `remote`.
  /// Times never fall. One waypoint is a fixed position; none, without `random_waypoint`, is no position.
  std::vector<Waypoint> path;
  /// Starts at the one waypoint of `path`, or without one at a random place.
  std::optional<RandomWaypoint> random_waypoint;
  std::vector<Time> switches{};            ///< In a field, it goes off at the first, on at the second, and so on.
  std::optional<RemoteRadio> elsewhere{};  ///< If `node` is remote. Its `path` is then only where it starts.

  [[nodiscard]] bool has_position() const { return random_waypoint || !path.empty(); }
};

/// The rates of 802.11a.
inline constexpr std::array<std::uint32_t, 8> radio_rates_mbps{6, 9, 12, 18, 24, 36, 48, 54};

/// The defaults are those of ns-3's Yans channel and PHY.
struct RadioOptions {
  std::uint64_t rate_bps = 54'000'000;
  std::uint32_t queue = 500;            ///< Packets waiting at each radio.
  std::uint32_t rts_threshold = 65535;  ///< Frames longer than this many bytes are preceded by RTS and CTS.
  double transmit_power_dbm = 16.0206;
  double path_loss_exponent = 3;
  double reference_loss_db = 46.6777;  ///< At 1 m.
  double noise_figure_db = 7;
};

enum class Standard : std::uint8_t { ieee80211a, ieee80211p };

/// How a packet finds its way among a cell's radios. All but the first are ad hoc.
enum class FieldRouting : std::uint8_t { access_point, aodv, fixed, none };

/// Nakagami's m, from a distance on.
struct FadingBand {
  double from_m = 0;
  double m = 1;
};

/// A rectangle of the ground, in metres.
struct Area {
  double west = 0;
  double south = 0;
  double east = 0;
  double north = 0;
};

/// Where one federate's radios of a field may be.
struct Region {
  std::uint32_t federate = 0;
  Area start;
  Area ever;
  double speed_mps = 0;  ///< No radio leaves `start` faster.
};

/// What makes a cell part of a field: the cells of one channel. They differ in nothing here but `routing`.
struct FieldOptions {
  CellId first_cell{};  ///< Names the field.
  Standard standard = Standard::ieee80211a;
  FieldRouting routing = FieldRouting::access_point;
  double sensitivity_dbm = -82;
  double ignore_below_dbm = -101;
  std::vector<FadingBand> fading;  ///< Ascending from 0 m, or empty for none.
  double shadowing_db = 0;         ///< The standard deviation.
  double shadowing_distance_m = 25;
  std::vector<Region> neighbours;  ///< In a part's first cell: the other regions that its frames may reach.
  bool only_beacons = false;       ///< There too: no radio of any region will send anything but its flows' broadcasts.
};

/// Radios that talk to each other. Only a field's cells are split between federates.
struct Cell {
  CellId id{};
  std::string name;
  RadioOptions options;
  std::vector<Radio> radios;            ///< The access point first, unless it is ad hoc.
  std::optional<FieldOptions> field{};  ///< Without it, the cell has the air to itself.

  [[nodiscard]] bool is_ad_hoc() const { return field && field->routing != FieldRouting::access_point; }
  [[nodiscard]] Standard standard() const { return field ? field->standard : Standard::ieee80211a; }

  [[nodiscard]] std::size_t radios_with_position() const {
    return std::count_if(radios.begin(), radios.end(), [](const Radio& radio) { return radio.has_position(); });
  }
};

struct TcpOptions {
  std::uint32_t segment = 1000;
  std::uint32_t initial_window = 10;
  std::uint32_t receive_window = 65535;
  ModelChoice congestion{"newreno", {}};
  bool delayed_ack = false;  ///< Every second segment, or after 200 ms.
  bool sack = false;
  bool ecn = false;
  Time min_rto = std::chrono::seconds(1);
  Time initial_rto = std::chrono::seconds(1);

  [[nodiscard]] bool is_newreno() const { return congestion.name == std::string_view("newreno"); }
};

enum class Protocol : std::uint8_t { tcp = schemas::ip::tcp_number, udp = schemas::ip::udp_number };

enum class Pattern : std::uint8_t {
  bulk,              ///< TCP only: everything at once.
  constant_rate,     ///< `packet` bytes at a time, at `rate_bps`.
  on_off,            ///< Constant-rate during `on`, silent during `off`, starting with `on`.
  request_response,  ///< TCP only: `from` sends `request`, `to` answers `response`, `from` waits `think`.
};

/// How a flow sends. Many flows share one.
struct Behaviour {
  Protocol protocol = Protocol::tcp;
  Pattern pattern = Pattern::bulk;
  bool exponential = false;  ///< `on`, `off` and `think` are means, not constants.
  TcpOptions tcp;
  std::uint32_t packet = 1000;  ///< Payload bytes.
  std::uint64_t rate_bps = 0;   ///< Counts payload only.
  Time on{};
  Time off{};
  std::uint32_t request = 0;
  std::uint32_t response = 0;
  Time think{};

  [[nodiscard]] std::uint64_t exchange_bytes() const { return std::uint64_t{request} + response; }
};

struct Flow {
  FlowId id{};
  std::uint32_t behaviour = 0;  ///< In `Network::behaviours`.
  NodeIndex from = 0;           ///< The same as `to` for a broadcast. In a part, one of them may be `remote`.
  NodeIndex to = 0;
  Address source = 0;
  Address destination = 0;
  std::uint16_t source_port = 0;
  std::uint16_t destination_port = 0;
  std::uint64_t bytes = 0;  ///< At least 1. For request-response, both ways together: a whole number of exchanges.
  Time start{};

  [[nodiscard]] bool is_broadcast() const { return from == to; }
};

struct Capture {
  NodeIndex node = 0;
  std::string path;
};

/// A node on which an application sends and receives messages.
struct Host {
  NodeIndex node = 0;  ///< In a part, it may be `remote`.
  Address address = 0;
  std::uint32_t application = 0;  ///< Its place in the scenario's `federates`.
  std::uint32_t federate = 0;     ///< The rank of the one that holds the node; 0 in a whole scenario.
};

struct Messaging {
  Time handover{500};  ///< Between an application and its host, each way.
  TcpOptions tcp;
  std::vector<Host> hosts;     ///< By address. A part has those of the whole scenario.
  bool changes_links = false;  ///< Some application may.

  /// Null if the address is no host's.
  [[nodiscard]] const Host* find(Address address) const {
    const auto found = std::lower_bound(hosts.begin(), hosts.end(), address,
                                        [](const Host& host, Address wanted) { return host.address < wanted; });
    return found != hosts.end() && found->address == address ? &*found : nullptr;
  }
};

/// Everything is in the order of its identities. Events at `stop` or later do not happen.
struct Network {
  std::uint64_t seed = 1;
  Time stop = never;
  std::vector<Node> nodes;
  std::vector<Route> routes;
  std::vector<QueueOptions> queues;
  CompactList<Link> links;
  std::vector<Cell> cells;
  std::vector<Behaviour> behaviours;
  CompactList<Flow> flows;
  std::vector<Capture> captures;
  Messaging messaging;
  std::vector<Direction> reverses;
  std::vector<LinkChange> changes;  ///< By channel, and then by time. A part has both directions' of its links.
  std::vector<LinkSet> link_sets;
  std::optional<RouteMap> route_map;  ///< Only if the routes can change during the run.
  std::vector<Trace> traces;          ///< A part has those of the whole scenario.

  /// As it is before any change.
  [[nodiscard]] Direction direction(const Link& link, unsigned from_end) const {
    if (from_end == 1 && link.reverse != Link::symmetric) return reverses[link.reverse];
    return {link.rate_bps, link.delay, link.loss, link.weight, link.queue};
  }

  [[nodiscard]] std::vector<LinkChange> changes_of(std::uint32_t channel) const {
    const auto first = std::partition_point(changes.begin(), changes.end(),
                                            [&](const LinkChange& change) { return change.channel < channel; });
    return {first,
            std::find_if(first, changes.end(), [&](const LinkChange& change) { return change.channel != channel; })};
  }

  /// The least delay that a direction ever has.
  [[nodiscard]] Time lookahead(const Link& link, unsigned from_end) const {
    Time least = direction(link, from_end).delay;
    if (changes.empty()) return least;
    for (const LinkChange& change : changes_of(channel_of(link.id, from_end))) {
      least = std::min(least, change.delay.value_or(never));
    }
    return least;
  }
  [[nodiscard]] Time lookahead(const Link& link) const { return std::min(lookahead(link, 0), lookahead(link, 1)); }
};

}  // namespace dsb::model
