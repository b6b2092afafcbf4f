#include "address_plan.hpp"

#include <algorithm>
#include <ranges>

#include "mesh.hpp"

namespace dsb::routing {
namespace {

/// The tree of the paths with the fewest hops from a mesh's head.
class HopTree {
 public:
  HopTree(const HopGraph& graph, const Mesh& mesh) : mesh_(mesh), half_hops_(mesh.size(), none) {
    reach(0, 0);
    for (std::uint32_t next = 0; reached_.size() < mesh.size(); ++next) {
      const std::uint32_t distance = half_hops_[reached_[next]];
      for (const Step& step : mesh.steps[reached_[next]]) {
        if (!reach(step.to, distance + step.cost) || !graph.is_hub(mesh.vertices[step.to])) continue;
        // A hub's radios join the queue at once, which keeps its nodes in order of distance.
        for (const Step& onward : mesh.steps[step.to]) reach(onward.to, distance + 2);
      }
    }
  }

  [[nodiscard]] std::uint32_t half_hops(Place place) const { return half_hops_[place]; }

  /// The places in depth-first order. Vertices that are reached alike are then mostly neighbours, whatever the source,
  /// so their addresses merge into few routes.
  [[nodiscard]] std::vector<Place> order() const {
    std::vector<Place> parents(mesh_.size());
    std::vector<std::uint32_t> descendants(mesh_.size());
    for (std::uint32_t rank = mesh_.size() - 1; rank > 0; --rank) {
      const Place place = reached_[rank];
      const auto steps = mesh_.steps[place];
      parents[place] = std::find_if(steps.begin(), steps.end(), [&](const Step& step) {
                         return half_hops_[step.to] + step.cost == half_hops_[place];
                       })->to;
      descendants[parents[place]] += descendants[place] + 1;
    }
    std::vector<Place> order(mesh_.size());
    std::vector<std::uint32_t> next_free(mesh_.size(), 1);
    for (const Place place : std::span(reached_).subspan(1)) {
      std::uint32_t& position = next_free[parents[place]];
      order[position] = place;
      next_free[place] = position + 1;
      position += descendants[place] + 1;
    }
    return order;
  }

 private:
  bool reach(Place place, Cost distance) {
    if (half_hops_[place] != none) return false;
    half_hops_[place] = static_cast<std::uint32_t>(distance);
    reached_.push_back(place);
    return true;
  }

  const Mesh& mesh_;
  std::vector<std::uint32_t> half_hops_;
  std::vector<Place> reached_;  // Nearest first.
};

class AddressPlanner {
 public:
  AddressPlanner(const HopGraph& graph, const BlockTree& tree, AddressPlan& plan)
      : graph_(graph), tree_(tree), plan_(plan), progress_(graph.vertices()), places_(graph.vertices(), none) {}

  void plan() {
    measure_ranges();
    model::Address next = graph_.map.first_address;
    for (const Vertex root : tree_.roots) {
      plan_.component_starts.push_back(next);
      settle(root, next, root, 0);
      next += plan_.ranges[root].size;
    }
    // Backwards, so that a head has its addresses before its blocks take theirs, which they do from the end.
    for (const auto& block : std::views::reverse(tree_.blocks)) {
      if (block.member_count == 1) {
        number_bridge(block.head, tree_.members[block.first_member]);
      } else {
        number_mesh(block);
      }
    }
    plan_.dominator_tree.reserve(graph_.nodes);
    for (Vertex node = 0; node < graph_.nodes; ++node) {
      plan_.dominator_tree.push_back({progress_[node].dominator, progress_[node].half_hops / 2});
    }
  }

 private:
  struct Progress {
    std::uint32_t unplaced_leaves = 0;
    std::uint32_t unplaced = 0;  ///< The range's size, less the blocks that have taken addresses from its end.
    Vertex dominator = 0;
    std::uint32_t half_hops = 0;
  };

  [[nodiscard]] std::uint32_t own_addresses(Vertex vertex) const { return graph_.is_hub(vertex) ? 0 : 1; }

  [[nodiscard]] std::uint32_t size_of(const Block& block) const {
    std::uint32_t size = 0;
    for (const Vertex member : tree_.members_of(block)) size += plan_.ranges[member].size;
    return size;
  }

  void measure_ranges() {
    for (Vertex node = 0; node < graph_.nodes; ++node) plan_.ranges[node].size = 1;
    for (const Block& block : tree_.blocks) {
      const std::uint32_t size = size_of(block);
      plan_.ranges[block.head].size += size;
      if (size == 1 && block.member_count == 1) ++progress_[block.head].unplaced_leaves;
    }
  }

  void settle(Vertex vertex, model::Address first, Vertex head, std::uint32_t half_hops_to_head) {
    plan_.ranges[vertex].first = first;
    Progress& progress = progress_[vertex];
    progress.unplaced = plan_.ranges[vertex].size;
    progress.dominator = graph_.is_hub(head) ? progress_[head].dominator : head;
    progress.half_hops = progress_[head].half_hops + half_hops_to_head;
  }

  model::Address take_addresses(Vertex head, std::uint32_t size) {
    return plan_.ranges[head].first + (progress_[head].unplaced -= size);
  }

  void number_bridge(Vertex head, Vertex member) {
    const std::uint32_t size = plan_.ranges[member].size;
    const model::Address first =
        size == 1 ? plan_.ranges[head].first + own_addresses(head) + --progress_[head].unplaced_leaves
                  : take_addresses(head, size);
    settle(member, first, head, graph_.half_hops(head, member));
  }

  void number_mesh(const Block& block) {
    const Mesh mesh(graph_, tree_, block, Mesh::Costs::of_hops, places_);
    const HopTree hops(graph_, mesh);
    model::Address next = take_addresses(block.head, size_of(block));
    for (const Place place : hops.order()) {
      if (place == 0) continue;
      settle(mesh.vertices[place], next, block.head, hops.half_hops(place));
      next += plan_.ranges[mesh.vertices[place]].size;
    }
  }

  const HopGraph& graph_;
  const BlockTree& tree_;
  AddressPlan& plan_;
  std::vector<Progress> progress_;
  std::vector<Place> places_;
};

}  // namespace

AddressPlan::AddressPlan(const HopGraph& graph, const BlockTree& tree) : ranges(graph.vertices()) {
  AddressPlanner(graph, tree, *this).plan();
}

}  // namespace dsb::routing
