#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/compact_list.hpp"
#include "model/disjoint_sets.hpp"
#include "model/time.hpp"

namespace dsb::launcher {

/// Clusters of nodes with their expected work, and the links between clusters.
struct LoadGraph {
  struct Edge {
    std::array<std::uint32_t, 2> ends;
    model::Time delay;
    double packets;
  };

  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(loads.size()); }

  std::vector<double> loads;
  model::CompactList<Edge> edges;
};

struct Contraction {
  /// Makes one cluster of each set.
  Contraction(const LoadGraph& original, const model::DisjointSets& sets) : clusters(sets.numbers()) {
    graph.loads.resize(sets.count());
    for (std::uint32_t vertex = 0; vertex < original.size(); ++vertex) {
      graph.loads[clusters[vertex]] += original.loads[vertex];
    }
    for (LoadGraph::Edge edge : original.edges) {
      edge.ends = {clusters[edge.ends[0]], clusters[edge.ends[1]]};
      if (edge.ends[0] != edge.ends[1]) graph.edges.push_back(edge);
    }
  }

  /// From the part of each cluster, the part of each original vertex.
  [[nodiscard]] std::vector<std::uint32_t> expand(const std::vector<std::uint32_t>& parts) const {
    std::vector<std::uint32_t> expanded = clusters;
    for (std::uint32_t& cluster : expanded) cluster = parts[cluster];
    return expanded;
  }

  std::vector<std::uint32_t> clusters;  ///< Of each original vertex.
  LoadGraph graph;
};

}  // namespace dsb::launcher
