#pragma once

#include <cstdint>
#include <vector>

#include "hop_graph.hpp"
#include "model/scenario.hpp"

namespace dsb::routing {

/// Addresses from `first` up to the vertex's next interval lie along `edge`, or nowhere if that is `none`.
struct Interval {
  model::Address first;
  Edge edge;
};

struct IntervalLabels {
  std::vector<model::Address> addresses;                 ///< Of each vertex. A hub has none of its own.
  std::vector<model::DominatorTreeNode> dominator_tree;  ///< Of each node.
  std::vector<model::Address> component_starts;
  model::Groups<Interval> by_vertex;  ///< In no order.
};

/// Numbers the nodes along the tree of blocks, so that all that hangs from a vertex is one range of addresses. A vertex
/// then needs an interval for each vertex of its own blocks at most. Throws InputError past the limits in routing.hpp.
IntervalLabels label_intervals(const HopGraph& graph, model::Address first_address);

/// Turns the labels into the network's addresses and routes.
void write_routes(const HopGraph& graph, const IntervalLabels& labels, model::Network& network);

}  // namespace dsb::routing
