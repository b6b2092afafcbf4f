#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/compact_list.hpp"
#include "model/identities.hpp"
#include "model/time.hpp"
#include "schemas/link_change.hpp"

namespace dsb::model {

using schemas::LinkChange;

enum class Metric : std::uint8_t { hops, delay, weight };

struct RoutingOptions {
  bool multipath = false;
  Metric metric = Metric::hops;
  Time reconverge{};  ///< From a change of a link until the routes follow it.

  [[nodiscard]] bool follows(const LinkChange& change) const {
    return change.up || (metric == Metric::delay && change.delay) || (metric == Metric::weight && change.weight);
  }
};

/// Addresses that an outside simulator keeps behind one of its nodes.
struct Subnet {
  Address address = 0;
  std::uint32_t prefix_length = 0;
  NodeIndex node = 0;

  /// One past its last address. No subnet reaches the top of the address space.
  [[nodiscard]] Address end() const { return address + (Address{1} << (32 - prefix_length)); }
};

/// One hop through a cell. An end beyond the nodes is a hub: see routing/hop_graph.hpp.
struct CellEdge {
  std::uint32_t cell = 0;
  std::array<NodeIndex, 2> ends{};
};

/// All that routing needs to know of a whole scenario. Its indices are identities, in a part too.
struct RouteMap {
  RoutingOptions options;
  Address first_address = 0;
  std::uint32_t nodes = 0;
  std::uint32_t hubs = 0;
  std::vector<std::array<NodeIndex, 2>> links;
  std::vector<std::uint64_t> costs;  ///< By channel. Empty if the metric is hops.
  std::vector<CellEdge> cell_edges;
  std::vector<Subnet> subnets;
  std::vector<LinkChange> changes;  ///< Those that the routes follow, in order of time.

  // Routes are found for the traffic that there can be.
  CompactList<std::array<NodeIndex, 2>> flows;
  std::vector<NodeIndex> hosts;  ///< Of applications: any may send to any other.
  bool has_outsiders = false;    ///< They may send anywhere.
};

}  // namespace dsb::model
