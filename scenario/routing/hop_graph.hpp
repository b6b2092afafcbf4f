#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "model/groups.hpp"
#include "model/route_map.hpp"

namespace dsb::routing {

/// A node, or after the nodes a hub: the middle of a cell in which every radio reaches every other. A hub saves
/// listing all pairs of radios, and an edge to it counts as half a hop.
using Vertex = std::uint32_t;
/// Edges number the links first, then the ways through cells, and then the sets of equal links that routing finds.
using Edge = std::uint32_t;

inline constexpr std::uint32_t none = 0xffffffff;

/// Of a hop or a path, in the scenario's metric.
using Cost = std::uint64_t;
/// Of a link that is down, or a path that there is not. Twice it still fits.
inline constexpr Cost impassable = Cost{1} << 62U;

struct Arc {
  Vertex to;
  Edge edge;
};

/// Who reaches whom in one hop. Parallel links are all here, in the order of their identities.
struct HopGraph {
  /// `route_map` must outlive the graph.
  explicit HopGraph(const model::RouteMap& route_map);

  [[nodiscard]] std::uint32_t vertices() const { return nodes + map.hubs; }
  [[nodiscard]] bool is_hub(Vertex vertex) const { return vertex >= nodes; }
  [[nodiscard]] Edge edges() const { return links + static_cast<Edge>(map.cell_edges.size()); }
  [[nodiscard]] std::uint32_t half_hops(Vertex from, Vertex to) const { return is_hub(from) || is_hub(to) ? 1 : 2; }
  /// `edge` is a link.
  [[nodiscard]] std::uint32_t channel(Vertex from, Edge edge) const {
    return model::channel_of(model::LinkId{edge}, map.links[edge][0] == from ? 0 : 1);
  }

  [[nodiscard]] Cost cost(Vertex from, const Arc& arc) const;
  void apply(const model::LinkChange& change);

  const model::RouteMap& map;
  std::uint32_t nodes;
  std::uint32_t links;
  model::Groups<Arc> arcs;

 private:
  // By channel. Both are empty while they would say nothing.
  std::vector<Cost> costs_;
  std::vector<bool> down_;
};

/// Of equal delays, the fewer hops win. So no hop is free, and no path has a loop.
Cost cost_of_delay(model::Time delay);
Cost cost_of_weight(double weight);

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

  [[nodiscard]] std::span<const Vertex> members_of(const Block& block) const {
    return std::span(members).subspan(block.first_member, block.member_count);
  }
};

}  // namespace dsb::routing
