#include "mesh.hpp"

#include <algorithm>

namespace dsb::routing {

Mesh::Mesh(const HopGraph& graph, const BlockTree& tree, const Block& block, Costs costs, std::vector<Place>& places)
    : vertices{block.head} {
  const std::span<const Vertex> members = tree.members_of(block);
  vertices.insert(vertices.end(), members.begin(), members.end());
  for (Place place = 0; place < vertices.size(); ++place) places[vertices[place]] = place;

  const auto cost = [&](Vertex from, const Arc& arc) {
    return costs == Costs::of_hops ? Cost{graph.half_hops(from, arc.to)} : graph.cost(from, arc);
  };
  steps = model::Groups<Step>(vertices.size(), [&](const auto& add) {
    for (Place from = 1; from < vertices.size(); ++from) {
      for (const Arc& arc : graph.arcs[vertices[from]]) {
        const Place to = places[arc.to];
        if (to == none) continue;
        const Step step{to, arc.edge, cost(vertices[from], arc), cost(arc.to, {vertices[from], arc.edge})};
        add(from, step);
        // The head's own arcs are not read, because it may head very many blocks.
        if (to == 0) add(0, Step{from, arc.edge, step.cost_back, step.cost});
      }
    }
  });
  for (const Vertex vertex : vertices) places[vertex] = none;

  Cost greatest_cost = 0;
  for (Place place = 0; place < size(); ++place) {
    for (const Step& step : steps[place]) {
      is_symmetric = is_symmetric && step.cost == step.cost_back;
      least_cost = std::min(least_cost, step.cost);
      if (step.cost != impassable) greatest_cost = std::max(greatest_cost, step.cost);
    }
  }
  is_uniform = least_cost >= greatest_cost;
}

}  // namespace dsb::routing
