#pragma once

#include <array>
#include <map>
#include <vector>

#include "hop_graph.hpp"

namespace dsb::routing {

/// Where the traffic goes, block by block. A path climbs from head to head, crosses one block, and descends.
struct Demands {
  /// Packets go from the first vertex to the second.
  using Pair = std::array<Vertex, 2>;

  Demands(const HopGraph& graph, const BlockTree& tree);

  /// By vertex: a flow passes between it and the head of its block.
  std::vector<bool> passes_head;
  /// By vertex: an application's host is it or hangs from it, so any other vertex of its block may send to it.
  std::vector<bool> holds_host;
  /// By place in `BlockTree::blocks`: the members between which flows cross it, each way, sorted.
  std::map<std::uint32_t, std::vector<Pair>> crossings;
};

}  // namespace dsb::routing
