#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "drawing.hpp"

namespace dsb::topology {

/// Fills a drawing from a file that declares no nodes: each comes into being where it is first named. Every `id` is a
/// part of the source's text.
class ListedGraph {
 public:
  ListedGraph(const Source& source, Drawing& drawing) : source_(source), drawing_(drawing) {}

  std::uint32_t node(std::string_view id) {
    const std::uint32_t number = drawing_.ids.number(id);
    if (number == drawing_.nodes.size()) drawing_.add_node(source_, offset_of(id)).id = id;
    return number;
  }

  DrawnEdge& add_edge(std::string_view from, std::string_view to) {
    DrawnEdge& edge = drawing_.add_edge(source_, offset_of(from));
    edge.ends = {node(from), node(to)};
    return edge;
  }

  /// For files that may name a link from both its ends. The first stays.
  void drop_repeated_edges() {
    std::vector<DrawnEdge>& edges = drawing_.edges;
    std::vector<std::pair<std::uint64_t, std::size_t>> by_ends;
    by_ends.reserve(edges.size());
    for (const DrawnEdge& edge : edges) {
      const auto [low, high] = std::minmax(edge.ends[0], edge.ends[1]);
      by_ends.emplace_back(std::uint64_t{low} << 32U | high, by_ends.size());
    }
    std::sort(by_ends.begin(), by_ends.end());
    constexpr std::size_t repeated = SIZE_MAX;
    for (std::size_t at = 1; at < by_ends.size(); ++at) {
      if (by_ends[at].first == by_ends[at - 1].first) edges[by_ends[at].second].offset = repeated;
    }
    std::erase_if(edges, [](const DrawnEdge& edge) { return edge.offset == repeated; });
  }

 private:
  [[nodiscard]] std::size_t offset_of(std::string_view id) const { return id.data() - source_.text.data(); }

  const Source& source_;
  Drawing& drawing_;
};

}  // namespace dsb::topology
