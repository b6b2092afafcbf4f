#pragma once

#include <cstdint>
#include <vector>

#include "hop_graph.hpp"

namespace dsb::routing {

/// A vertex of one block. The head is at 0, and the members follow.
using Place = std::uint32_t;

/// An arc between two places.
struct Step {
  Place to;
  Edge edge;
  Cost cost;
  Cost cost_back;
};

/// One block as a graph of its own, with the costs of the moment.
struct Mesh {
  enum class Costs : std::uint8_t { of_metric, of_hops };

  /// `places` is scratch space: `none` for every vertex, before and after.
  Mesh(const HopGraph& graph, const BlockTree& tree, const Block& block, Costs costs, std::vector<Place>& places);

  [[nodiscard]] std::uint32_t size() const { return steps.keys(); }

  std::vector<Vertex> vertices;
  model::Groups<Step> steps;
  bool is_uniform = true;    ///< Every step that is not impassable costs the same, so a search needs no heap.
  bool is_symmetric = true;  ///< Every step costs the same both ways.
  Cost least_cost = impassable;
};

}  // namespace dsb::routing
