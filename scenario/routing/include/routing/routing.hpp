#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "model/network.hpp"
#include "model/scenario.hpp"
#include "schemas/flow_hash.hpp"

namespace dsb::routing {

/// A mesh is a part of the network that the loss of no single node would divide. Routes between all its nodes take
/// time, and at worst memory, in proportion to the square of their number. Only outside simulators need them all.
inline constexpr std::uint32_t max_mesh_nodes = 50'000;
inline constexpr std::size_t max_routes = 100'000'000;

/// Gives a whole network its nodes' addresses, its routes, and its flows' and hosts' addresses. Routes are shortest in
/// the scenario's metric. In a cell without positions a station reaches another directly; in a cell where any radio has
/// a position, through the access point. A subnet is reached as its node is. In a large mesh, or with multipath, only
/// the routes that the traffic can use are sure to be right.
///
/// Sets every identity to its place. Throws InputError for a flow with no route, a path too long for the TTL, or a node
/// with more flows than its simulator has ports for.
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

/// The link of a set that `node` chooses for a flow, whose hash is `flow`.
inline std::uint32_t choose_link(const model::LinkSet& set, std::uint64_t seed, model::NodeId node,
                                 std::uint64_t flow) {
  const std::uint64_t salt = schemas::salt_of(seed, static_cast<std::uint32_t>(node));
  return set.links[schemas::choose_by_hash(flow, salt, static_cast<std::uint32_t>(set.links.size()))];
}

}  // namespace dsb::routing
