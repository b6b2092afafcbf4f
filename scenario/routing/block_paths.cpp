#include "block_paths.hpp"

#include <algorithm>

namespace dsb::routing {

BlockPaths::BlockPaths(const HopGraph& graph, const BlockTree& tree, const Block& block,
                       std::vector<std::uint32_t>& places)
    : graph_(graph),
      vertices_{block.head},
      half_hops_(block.member_count + 1),
      reached_(block.member_count + 1),
      choices_(block.member_count + 1) {
  const auto first_member = tree.members.begin() + block.first_member;
  vertices_.insert(vertices_.end(), first_member, first_member + block.member_count);
  for (std::uint32_t place = 0; place < vertices_.size(); ++place) places[vertices_[place]] = place;

  arcs_ = model::Groups<Step>(vertices_.size(), [&](const auto& add) {
    std::vector<std::uint32_t> last_joined_to(vertices_.size(), none);
    for (std::uint32_t from = 1; from < vertices_.size(); ++from) {
      for (const Arc& arc : graph.arcs[vertices_[from]]) {
        const std::uint32_t to = places[arc.to];
        // Of parallel links, only the first carries traffic.
        if (to == none || last_joined_to[to] == from) continue;
        last_joined_to[to] = from;
        const std::uint32_t length = graph.is_hub(vertices_[from]) || graph.is_hub(arc.to) ? 1 : 2;
        add(from, Step{to, length, arc.edge});
        // The head's own arcs are not read, because it may head very many blocks.
        if (to == 0) add(0, Step{from, length, arc.edge});
      }
    }
  });
  for (const Vertex vertex : vertices_) places[vertex] = none;
}

void BlockPaths::aim_at(std::uint32_t destination) {
  std::fill(half_hops_.begin(), half_hops_.end(), none);
  std::uint32_t count = 0;
  const auto reach = [&](std::uint32_t place, std::uint32_t distance) {
    if (half_hops_[place] != none) return false;
    half_hops_[place] = distance;
    reached_[count++] = place;
    return true;
  };
  reach(destination, 0);
  for (std::uint32_t next = 0; count < size(); ++next) {
    const std::uint32_t distance = half_hops_[reached_[next]];
    for (const Step& step : arcs_[reached_[next]]) {
      if (!reach(step.to, distance + step.half_hops) || step.half_hops == 2 || !graph_.is_hub(vertex(step.to)))
        continue;
      // A hub's radios join the queue at once, which keeps its nodes in order of distance.
      for (const Step& onward : arcs_[step.to]) reach(onward.to, distance + 2);
    }
  }
}

std::vector<std::uint32_t> BlockPaths::tree_order() const {
  std::vector<std::uint32_t> parents(size());
  std::vector<std::uint32_t> descendants(size());
  for (std::uint32_t rank = size() - 1; rank > 0; --rank) {
    const std::uint32_t place = reached_[rank];
    const auto arcs = arcs_[place];
    parents[place] =
        std::find_if(arcs.begin(), arcs.end(), [&](const Step& step) { return leads_closer(place, step); })->to;
    descendants[parents[place]] += descendants[place] + 1;
  }
  std::vector<std::uint32_t> order(size(), reached_[0]);
  std::vector<std::uint32_t> next_free(size(), 1);
  for (std::uint32_t rank = 1; rank < size(); ++rank) {
    const std::uint32_t place = reached_[rank];
    std::uint32_t& position = next_free[parents[place]];
    order[position] = place;
    next_free[place] = position + 1;
    position += descendants[place] + 1;
  }
  return order;
}

}  // namespace dsb::routing
