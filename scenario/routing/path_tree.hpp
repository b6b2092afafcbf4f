#pragma once

#include <vector>

#include "frontier.hpp"

namespace dsb::routing {

/// The shortest paths from every place of a mesh to one destination.
class PathTree {
 public:
  explicit PathTree(const Mesh& mesh) : mesh_(mesh), distances_(mesh.size()), frontier_(mesh.is_uniform) {}

  void aim_at(Place destination);

  [[nodiscard]] Cost distance(Place place) const { return distances_[place]; }

  /// Whether the step begins a shortest path from `place`, which has one.
  [[nodiscard]] bool leads_closer(Place place, const Step& step) const {
    return distances_[step.to] + step.cost == distances_[place];
  }

 private:
  const Mesh& mesh_;
  std::vector<Cost> distances_;
  Frontier frontier_;
};

inline void PathTree::aim_at(Place destination) {
  std::ranges::fill(distances_, impassable);
  frontier_.clear();
  frontier_.push(distances_[destination] = 0, destination);
  for (std::uint32_t reached = 1; !frontier_.empty();) {
    if (mesh_.is_uniform && reached == mesh_.size()) return;
    const auto [distance, place] = frontier_.pop();
    if (distance != distances_[place]) continue;
    for (const Step& step : mesh_.steps[place]) {
      if (distance + step.cost_back >= distances_[step.to]) continue;
      frontier_.push(distances_[step.to] = distance + step.cost_back, step.to);
      ++reached;
    }
  }
}

}  // namespace dsb::routing
