#pragma once

#include <cstdint>
#include <vector>

#include "hop_graph.hpp"

namespace dsb::routing {

/// Shortest paths inside one block. Its vertices have places: the head is at 0, and the members follow.
class BlockPaths {
 public:
  /// `places` is scratch space: `none` for every vertex, before and after.
  BlockPaths(const HopGraph& graph, const BlockTree& tree, const Block& block, std::vector<std::uint32_t>& places);

  [[nodiscard]] std::uint32_t size() const { return arcs_.keys(); }
  [[nodiscard]] Vertex vertex(std::uint32_t place) const { return vertices_[place]; }

  /// Finds every vertex's distance to `destination`, for the three functions below.
  void aim_at(std::uint32_t destination);

  [[nodiscard]] std::uint32_t half_hops(std::uint32_t place) const { return half_hops_[place]; }

  /// The places in depth-first order of the tree of shortest paths. Vertices that are reached alike are then mostly
  /// neighbours, whatever the source, so their addresses merge into few routes.
  [[nodiscard]] std::vector<std::uint32_t> tree_order() const;

  /// Makes `place`, which is not the destination, choose an edge that starts a shortest path, and says whether it had
  /// to change. Keeping the last choice lengthens its route; trying the others in turn finds one that will last.
  bool steer(std::uint32_t place) {
    const auto arcs = arcs_[place];
    std::uint32_t& choice = choices_[place];
    if (leads_closer(place, arcs[choice])) return false;
    do {
      choice = choice + 1 == arcs.size() ? 0 : choice + 1;
    } while (!leads_closer(place, arcs[choice]));
    return true;
  }

  [[nodiscard]] Edge chosen_edge(std::uint32_t place) const { return arcs_[place][choices_[place]].edge; }

 private:
  struct Step {
    std::uint32_t to;
    std::uint32_t half_hops;
    Edge edge;
  };

  [[nodiscard]] bool leads_closer(std::uint32_t place, const Step& step) const {
    return half_hops_[step.to] + step.half_hops == half_hops_[place];
  }

  const HopGraph& graph_;
  std::vector<Vertex> vertices_;
  model::Groups<Step> arcs_;
  std::vector<std::uint32_t> half_hops_;
  std::vector<std::uint32_t> reached_;  ///< Nearest to the destination first.
  std::vector<std::uint32_t> choices_;
};

}  // namespace dsb::routing
