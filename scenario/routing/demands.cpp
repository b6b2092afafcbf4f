#include "demands.hpp"

#include <algorithm>

namespace dsb::routing {

Demands::Demands(const HopGraph& graph, const BlockTree& tree)
    : passes_head(graph.vertices()), holds_host(graph.vertices()) {
  // A block comes before the one that it hangs from, and a root's `none` after all. So of two vertices in different
  // blocks, the one with the lesser number can climb without passing where their paths meet.
  std::vector<std::uint32_t> block_of(graph.vertices(), none);
  for (std::uint32_t block = 0; block < tree.blocks.size(); ++block) {
    for (const Vertex member : tree.members_of(tree.blocks[block])) block_of[member] = block;
  }
  for (auto [one, other] : graph.map.flows) {
    while (block_of[one] != block_of[other]) {
      Vertex& lower = block_of[one] < block_of[other] ? one : other;
      passes_head[lower] = true;
      lower = tree.blocks[block_of[lower]].head;
    }
    if (one == other || block_of[one] == none) continue;
    std::vector<Pair>& pairs = crossings[block_of[one]];
    if (!pairs.empty() && pairs.back() == Pair{other, one}) continue;
    pairs.push_back({one, other});
    pairs.push_back({other, one});
  }
  for (auto& [block, pairs] : crossings) {
    std::ranges::sort(pairs);
    pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  }
  for (Vertex vertex : graph.map.hosts) {
    for (; block_of[vertex] != none && !holds_host[vertex]; vertex = tree.blocks[block_of[vertex]].head) {
      holds_host[vertex] = true;
    }
  }
}

}  // namespace dsb::routing
