#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/groups.hpp"
#include "model/network.hpp"

namespace dsb::routing {

/// A node, or after the nodes a hub: the middle of a cell in which every radio reaches every other. A hub saves
/// listing all pairs of radios, and an edge to it counts as half a hop.
using Vertex = std::uint32_t;
/// Edges number the links first, and then the ways through cells.
using Edge = std::uint32_t;

inline constexpr std::uint32_t none = 0xffffffff;

struct Arc {
  Vertex to;
  Edge edge;
};

struct CellEdge {
  std::uint32_t cell;
  std::array<Vertex, 2> ends;
};

/// Who reaches whom in one hop. Parallel links are all here, in the order of their identities.
struct HopGraph {
  explicit HopGraph(const model::Network& network);

  [[nodiscard]] std::uint32_t vertices() const { return arcs.keys(); }
  [[nodiscard]] bool is_hub(Vertex vertex) const { return vertex >= nodes; }

  std::uint32_t nodes;
  std::uint32_t links;
  std::vector<CellEdge> cell_edges;
  model::Groups<Arc> arcs;
};

/// A biconnected part of the graph. It hangs from its head, through which every path to the root leads.
struct Block {
  Vertex head;
  std::uint32_t first_member;  ///< In `BlockTree::members`. The head is no member.
  std::uint32_t member_count;
};

/// Every vertex is a root, which is never a hub, or a member of exactly one block.
struct BlockTree {
  explicit BlockTree(const HopGraph& graph);

  std::vector<Vertex> roots;
  std::vector<Block> blocks;  ///< A block comes after those that hang from its members.
  std::vector<Vertex> members;
};

}  // namespace dsb::routing
