#include "partition/following_cut.hpp"

#include <map>

namespace dsb::launcher {

std::vector<std::uint32_t> following_cut(const model::Network& network, const routing::ExpectedTraffic& traffic,
                                         const Pools& pools, std::size_t follower, std::size_t leader,
                                         const std::vector<std::uint32_t>& leader_parts) {
  const LoadGraph& graph = pools.all[follower].graph;
  model::DisjointSets pieces(graph.size());
  for (const LoadGraph::Edge& edge : graph.edges) pieces.join(edge.ends[0], edge.ends[1]);

  std::map<std::pair<std::uint32_t, std::uint32_t>, double> exchanged;  // By piece, and by part of the leader.
  for (std::size_t link = 0; link < network.links.size(); ++link) {
    auto [own, other] = network.links.field<&model::Link::ends>(link);
    if (pools.pool_of_node[own] != follower) std::swap(own, other);
    if (pools.pool_of_node[own] != follower || pools.pool_of_node[other] != leader) continue;
    const auto [forth, back] = traffic.link_hops[link];
    exchanged[{pieces.find(pools.vertex_of_node[own]), leader_parts[pools.vertex_of_node[other]]}] += forth + back;
  }

  std::vector<std::uint32_t> parts(graph.size());
  std::vector<double> most(graph.size(), -1);
  for (const auto& [piece_and_part, packets] : exchanged) {
    const auto [piece, part] = piece_and_part;
    if (packets <= most[piece]) continue;
    most[piece] = packets;
    parts[piece] = part;
  }
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex) parts[vertex] = parts[pieces.find(vertex)];
  return parts;
}

}  // namespace dsb::launcher
