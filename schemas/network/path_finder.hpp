#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "schemas/routing.hpp"

namespace dsb::model::routing {

/// Follows the routes of a whole scenario.
///
/// A path climbs from gateway to gateway, crosses between two nodes with the same gateway, and descends. Each leg is
/// the path that a packet addressed to the leg's last node would take, so many flows can share the work on it.
class PathFinder {
 public:
  struct Hop {
    const Route& route;
    NodeIndex to;
  };

  explicit PathFinder(const Scenario& scenario)
      : network_(scenario.network), descents_(scenario.descents), nodes_by_address_(network_.nodes.size()) {
    for (NodeIndex node = 0; node < network_.nodes.size(); ++node) {
      nodes_by_address_[network_.nodes[node].address - first_address] = node;
    }
  }

  /// The nodes are distinct, and have a path between them.
  [[nodiscard]] Hop first_hop(NodeIndex from, NodeIndex destination) const {
    const Route& route = find_route(network_, from, network_.nodes[destination].address);
    if (route.via == Route::Via::cell) {
      return {route, route.next_hop == 0 ? destination : nodes_by_address_[route.next_hop - first_address]};
    }
    const Link& link = network_.links[route.index];
    return {route, link.ends[1 - link.end_at(from)]};
  }

  /// The ends of the crossing leg of a path, which may be equal. Calls `climbed(node, end)` for each node on the way
  /// there that the path joins to its gateway; `end` is 0 on the side of `from`, and 1 on the side of `to`.
  template <class Climbed>
  [[nodiscard]] std::pair<NodeIndex, NodeIndex> crossing(NodeIndex from, NodeIndex to, const Climbed& climbed) const {
    while (descents_[from].gateway != descents_[to].gateway) {
      const bool from_is_deeper = descents_[descents_[from].gateway].depth > descents_[descents_[to].gateway].depth;
      NodeIndex& deeper = from_is_deeper ? from : to;
      climbed(deeper, from_is_deeper ? 0 : 1);
      deeper = descents_[deeper].gateway;
    }
    return {from, to};
  }

 private:
  const Network& network_;
  const std::vector<Descent>& descents_;
  std::vector<NodeIndex> nodes_by_address_;
};

}  // namespace dsb::model::routing
