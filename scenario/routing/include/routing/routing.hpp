#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "model/network.hpp"
#include "model/scenario.hpp"

namespace dsb::routing {

/// A mesh is a part of the network that the loss of no single node would divide. Routing one takes time, and at worst
/// routes, in proportion to the square of its nodes.
inline constexpr std::uint32_t max_mesh_nodes = 50'000;
inline constexpr std::size_t max_routes = 100'000'000;

/// Gives a whole network its nodes' addresses, its routes, and its flows' and hosts' addresses. Routes are shortest by
/// hop count, and depend on nothing but the network. In a cell without positions a station reaches another directly;
/// in a cell where any radio has a position, through the access point. Of parallel links, the first is used.
/// A subnet is reached as its node is.
///
/// Reads the number of nodes, the links' ends, the cells' radios and the flows' `from` and `to`, and sets every
/// identity to its place. Throws InputError for a flow with no route, a path too long for the TTL, or a node with more
/// flows than ports.
void assign_routes(model::Scenario& scenario);

/// The same for a bare network, whose messages name nodes by number.
void assign_routes(model::Network& network);

/// The route that `node` takes to another node's address, in a whole network or a part.
inline const model::Route& find_route(const model::Network& network, model::NodeIndex node,
                                      model::Address destination) {
  const model::Route* const first = network.routes.data() + network.nodes[node].first_route;
  return *(std::upper_bound(first, first + network.nodes[node].route_count, destination,
                            [](model::Address address, const model::Route& route) { return address < route.first; }) -
           1);
}

}  // namespace dsb::routing
