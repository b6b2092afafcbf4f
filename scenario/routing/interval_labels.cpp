#include "interval_labels.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <utility>

#include "block_paths.hpp"
#include "routing/routing.hpp"
#include "schemas/input_error.hpp"

namespace dsb::routing {
namespace {

class IntervalLabeller {
 public:
  explicit IntervalLabeller(const HopGraph& graph)
      : graph_(graph), tree_(graph), ranges_(graph.vertices()), places_(graph.vertices(), none) {}

  IntervalLabels label(model::Address first_address) && {
    measure_ranges();
    model::Address next = first_address;
    for (const Vertex root : tree_.roots) {
      result_.component_starts.push_back(next);
      settle(root, next, root, 0);
      next += ranges_[root].size;
      add_interval(root, 0, none);
      add_interval(root, next, none);
    }
    // Backwards, so that a head has its addresses before its blocks take theirs, which they do from the end.
    for (; !tree_.blocks.empty(); tree_.blocks.pop_back()) {
      const Block& block = tree_.blocks.back();
      if (block.member_count == 1) {
        label_bridge(block.head, tree_.members[block.first_member]);
      } else {
        label_mesh(block);
      }
    }
    return collect();
  }

 private:
  /// A vertex's own address, then those of its leaves, then those of all else that hangs from it.
  struct Range {
    model::Address first = 0;
    std::uint32_t size = 0;
    std::uint32_t unplaced_leaves = 0;
    std::uint32_t unplaced = 0;  ///< The size, less the blocks that have taken addresses from the end.
    Vertex dominator = 0;
    std::uint32_t half_hops = 0;
  };

  [[nodiscard]] std::uint32_t own_addresses(Vertex vertex) const { return graph_.is_hub(vertex) ? 0 : 1; }

  [[nodiscard]] std::uint32_t size_of(const Block& block) const {
    std::uint32_t size = 0;
    for (std::uint32_t at = 0; at < block.member_count; ++at)
      size += ranges_[tree_.members[block.first_member + at]].size;
    return size;
  }

  void measure_ranges() {
    for (Vertex node = 0; node < graph_.nodes; ++node) ranges_[node].size = 1;
    for (const Block& block : tree_.blocks) {
      if (block.member_count >= max_mesh_nodes) {
        throw schemas::InputError(fmt::format("{} nodes form one mesh, which no single node divides; routing allows {}",
                                              block.member_count + 1, max_mesh_nodes));
      }
      const std::uint32_t size = size_of(block);
      ranges_[block.head].size += size;
      if (size == 1 && block.member_count == 1) ++ranges_[block.head].unplaced_leaves;
    }
  }

  void settle(Vertex vertex, model::Address first, Vertex head, std::uint32_t half_hops_to_head) {
    Range& range = ranges_[vertex];
    range.first = first;
    range.unplaced = range.size;
    range.dominator = graph_.is_hub(head) ? ranges_[head].dominator : head;
    range.half_hops = ranges_[head].half_hops + half_hops_to_head;
  }

  model::Address take_addresses(Vertex head, std::uint32_t size) {
    return ranges_[head].first + (ranges_[head].unplaced -= size);
  }

  void label_bridge(Vertex head, Vertex member) {
    const auto arcs = graph_.arcs[member];
    const Edge edge = std::find_if(arcs.begin(), arcs.end(), [&](const Arc& arc) { return arc.to == head; })->edge;
    const std::uint32_t size = ranges_[member].size;
    const model::Address first = size == 1 ? ranges_[head].first + own_addresses(head) + --ranges_[head].unplaced_leaves
                                           : take_addresses(head, size);
    settle(member, first, head, own_addresses(head) + own_addresses(member));
    add_interval(head, first, edge);
    add_interval(member, 0, edge);
    if (size > own_addresses(member)) add_interval(member, first + size, edge);
  }

  void label_mesh(const Block& block) {
    BlockPaths paths(graph_, tree_, block, places_);
    paths.aim_at(0);
    const std::vector<std::uint32_t> order = paths.tree_order();
    const std::uint32_t size = size_of(block);
    const model::Address start = take_addresses(block.head, size);
    model::Address next = start;
    for (std::uint32_t rank = 1; rank < paths.size(); ++rank) {
      const std::uint32_t place = order[rank];
      const Vertex member = paths.vertex(place);
      settle(member, next, block.head, paths.half_hops(place));
      next += ranges_[member].size;
      paths.steer(place);
      add_interval(member, 0, paths.chosen_edge(place));
      add_interval(member, start + size, paths.chosen_edge(place));
    }
    add_intervals_to_members(paths, order);
  }

  void add_intervals_to_members(BlockPaths& paths, const std::vector<std::uint32_t>& order) {
    // The vertex whose own range has just ended needs an interval even if its choice stands. At first that is the head.
    std::uint32_t interrupted = 0;
    for (std::uint32_t rank = 1; rank < paths.size(); ++rank) {
      const std::uint32_t destination = order[rank];
      const Range& range = ranges_[paths.vertex(destination)];
      if (range.size == 0) continue;
      paths.aim_at(destination);
      for (std::uint32_t place = 0; place < paths.size(); ++place) {
        if (place == destination || (!paths.steer(place) && place != interrupted)) continue;
        add_interval(paths.vertex(place), range.first, paths.chosen_edge(place));
      }
      interrupted = destination;
      if (intervals_.size() > max_routes) {
        throw schemas::InputError(
            fmt::format("a mesh of {} nodes needs more than the {} routes allowed; use a smaller network", paths.size(),
                        max_routes));
      }
    }
  }

  void add_interval(Vertex vertex, model::Address first, Edge edge) {
    intervals_.emplace_back(vertex, Interval{first, edge});
  }

  IntervalLabels collect() {
    result_.addresses.reserve(ranges_.size());
    for (const Range& range : ranges_) result_.addresses.push_back(range.first);
    result_.dominator_tree.reserve(graph_.nodes);
    for (Vertex node = 0; node < graph_.nodes; ++node) {
      result_.dominator_tree.push_back({ranges_[node].dominator, ranges_[node].half_hops / 2});
    }
    result_.by_vertex = model::Groups<Interval>(graph_.vertices(), [this](const auto& add) {
      for (const auto& [vertex, interval] : intervals_) add(vertex, interval);
    });
    return std::move(result_);
  }

  const HopGraph& graph_;
  BlockTree tree_;
  std::vector<Range> ranges_;
  std::vector<std::uint32_t> places_;
  std::deque<std::pair<Vertex, Interval>> intervals_;
  IntervalLabels result_;
};

}  // namespace

IntervalLabels label_intervals(const HopGraph& graph, model::Address first_address) {
  return IntervalLabeller(graph).label(first_address);
}

}  // namespace dsb::routing
