#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "routing/routing.hpp"
#include "schemas/input_error.hpp"

namespace dsb::routing {

/// Follows the routes of a whole scenario.
///
/// A path climbs from dominator to dominator, crosses between two nodes with the same dominator, and descends. Without
/// multipath, each leg is the path that a packet addressed to the leg's last node would take, so many flows can share
/// the work on it.
class PathFinder {
 public:
  struct Hop {
    model::Route route;  ///< Over one link, or a cell.
    model::NodeIndex to;
  };

  explicit PathFinder(const model::Scenario& scenario)
      : network_(scenario.network), dominator_tree_(scenario.dominator_tree), first_address_(scenario.first_address) {
    if (network_.cells.empty()) return;
    nodes_by_address_.resize(network_.nodes.size());
    for (model::NodeIndex node = 0; node < network_.nodes.size(); ++node) {
      nodes_by_address_[network_.nodes[node].address - first_address_] = node;
    }
  }

  /// The nodes are distinct, and have a path between them. `flow` is the hash that chooses among equal paths. Throws
  /// InputError if the path costs so much that routing took it for impassable.
  [[nodiscard]] Hop first_hop(model::NodeIndex from, model::NodeIndex destination, std::uint64_t flow = 0) const {
    model::Route route = find_route(network_, from, network_.nodes[destination].address);
    if (route.via == model::Route::Via::nowhere) {
      throw schemas::InputError(
          "a flow's path is too long to route: its delays add up to over 100 days, or its weights to over 2e12; make "
          "them smaller");
    }
    if (route.via == model::Route::Via::link_set) {
      route.via = model::Route::Via::link;
      route.index = choose_link(network_.link_sets[route.index], network_.seed, network_.nodes[from].id, flow);
    }
    if (route.via == model::Route::Via::cell) {
      return {route, route.next_hop == 0 ? destination : nodes_by_address_[route.next_hop - first_address_]};
    }
    const auto [one, other] = network_.links.field<&model::Link::ends>(route.index);
    return {route, one == from ? other : one};
  }

  /// Calls `visit(node, route)` for each hop that a flow's packets take: its sender's, or with `back` its receiver's.
  template <class Visit>
  void walk(const model::Flow& flow, bool back, const Visit& visit) const {
    const auto protocol = static_cast<std::uint8_t>(network_.behaviours[flow.behaviour].protocol);
    const std::uint64_t hash =
        back ? schemas::flow_hash(flow.destination, flow.source, protocol, flow.destination_port, flow.source_port)
             : schemas::flow_hash(flow.source, flow.destination, protocol, flow.source_port, flow.destination_port);
    const model::NodeIndex destination = back ? flow.from : flow.to;
    for (model::NodeIndex node = back ? flow.to : flow.from; node != destination;) {
      const Hop hop = first_hop(node, destination, hash);
      visit(node, hop.route);
      node = hop.to;
    }
  }

  /// The ends of the crossing leg of a path, which may be equal. Calls `climbed(node, end)` for each node on the way
  /// there that the path joins to its dominator; `end` is 0 on the side of `from`, and 1 on the side of `to`.
  template <class Climbed>
  [[nodiscard]] std::pair<model::NodeIndex, model::NodeIndex> crossing(model::NodeIndex from, model::NodeIndex to,
                                                                       const Climbed& climbed) const {
    while (dominator_tree_[from].dominator != dominator_tree_[to].dominator) {
      const bool from_is_deeper =
          dominator_tree_[dominator_tree_[from].dominator].depth > dominator_tree_[dominator_tree_[to].dominator].depth;
      model::NodeIndex& deeper = from_is_deeper ? from : to;
      climbed(deeper, from_is_deeper ? 0 : 1);
      deeper = dominator_tree_[deeper].dominator;
    }
    return {from, to};
  }

 private:
  const model::Network& network_;
  const model::CompactList<model::DominatorTreeNode>& dominator_tree_;
  model::Address first_address_;
  std::vector<model::NodeIndex> nodes_by_address_;  ///< Only a hop through a cell needs it.
};

}  // namespace dsb::routing
