#pragma once

#include <cstdint>
#include <vector>

#include "hop_graph.hpp"
#include "schemas/scenario.hpp"

namespace dsb::model::routing {

/// Addresses from `first` up to the vertex's next signpost lie along `edge`, or nowhere if that is `none`.
struct Signpost {
  Address first;
  Edge edge;
};

struct Signposts {
  std::vector<Address> addresses;  ///< Of each vertex. A hub has none of its own.
  std::vector<Descent> descents;   ///< Of each node.
  std::vector<Address> component_starts;
  Groups<Signpost> by_vertex;  ///< In no order.
};

/// Numbers the nodes along the tree of blocks, so that all that hangs from a vertex is one range of addresses. A vertex
/// then needs a signpost for each vertex of its own blocks at most. Throws InputError past the limits in routing.hpp.
Signposts place_signposts(const HopGraph& graph);

/// Turns signposts into the network's addresses and routes.
void write_routes(const HopGraph& graph, const Signposts& signposts, Network& network);

}  // namespace dsb::model::routing
