#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "hop_graph.hpp"

namespace dsb::routing {

/// Addresses from `first` up to the vertex's next interval lie along `edge`, or nowhere if that is `none`. An interval
/// may run on over addresses to which no packet passes through the vertex.
struct Interval {
  model::Address first;
  Edge edge;
};

/// What routing has found so far.
class IntervalLabels {
 public:
  explicit IntervalLabels(const HopGraph& graph) : has_equal_path(2 * std::size_t{graph.links}), graph_(graph) {}

  void add(Vertex vertex, model::Address first, Edge edge) { intervals_.push_back({vertex, {first, edge}}); }
  [[nodiscard]] std::size_t size() const { return intervals_.size(); }

  /// The way out of a vertex whose shortest paths begin with `edges`, which ascend. With multipath that is all the
  /// links among them. Without, or if there are none, it is the first.
  Edge way_out(const std::vector<Edge>& edges) {
    if (edges.empty()) return none;
    if (!graph_.map.options.multipath || edges.size() == 1 || edges[1] >= graph_.links) return edges.front();
    const auto [entry, added] = sets_by_edges_.try_emplace(edges, graph_.edges() + link_sets.size());
    if (added) link_sets.emplace_back(edges.begin(), std::ranges::lower_bound(edges, graph_.links));
    return entry->second;
  }

  void note_equal_path(Vertex from, Edge edge) {
    if (edge < graph_.links) has_equal_path[graph_.channel(from, edge)] = true;
  }

  /// Each vertex's are in no order.
  model::Groups<Interval> take_intervals() {
    const auto all = std::exchange(intervals_, {});
    return {graph_.vertices(), [&](const auto& add) {
              for (const auto& [vertex, interval] : all) add(vertex, interval);
            }};
  }

  std::vector<std::vector<Edge>> link_sets;
  std::vector<bool> has_equal_path;  ///< As in model::Scenario.

 private:
  struct Label {
    Vertex vertex;
    Interval interval;
  };

  const HopGraph& graph_;
  model::CompactList<Label> intervals_;
  std::map<std::vector<Edge>, Edge> sets_by_edges_;
};

}  // namespace dsb::routing
