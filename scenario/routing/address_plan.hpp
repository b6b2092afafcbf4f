#pragma once

#include <vector>

#include "hop_graph.hpp"
#include "model/scenario.hpp"

namespace dsb::routing {

/// Numbers the nodes along the tree of blocks, so that all that hangs from a vertex is one range of addresses. A vertex
/// then needs a route for each vertex of its own blocks at most. It depends on the network's shape alone.
struct AddressPlan {
  /// A vertex's own address, then those of its leaves, then those of all else that hangs from it. A hub has none of
  /// its own.
  struct Range {
    model::Address first = 0;
    std::uint32_t size = 0;

    [[nodiscard]] model::Address end() const { return first + size; }
  };

  AddressPlan(const HopGraph& graph, const BlockTree& tree);

  std::vector<Range> ranges;                                    ///< Of each vertex.
  model::CompactList<model::DominatorTreeNode> dominator_tree;  ///< Of each node.
  std::vector<model::Address> component_starts;
};

}  // namespace dsb::routing
