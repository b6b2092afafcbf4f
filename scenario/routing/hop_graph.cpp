#include "hop_graph.hpp"

#include <algorithm>
#include <cmath>

namespace dsb::routing {
namespace {

/// Hopcroft and Tarjan's depth-first search, on a stack of its own, as a chain of nodes may be very long.
class BlockFinder {
 public:
  BlockFinder(const HopGraph& graph, BlockTree& tree) : graph_(graph), tree_(tree), found_at_(graph.vertices(), none) {}

  void search_from(Vertex root) {
    if (found_at_[root] != none) return;
    tree_.roots.push_back(root);
    enter(root);
    while (!path_.empty()) {
      Visit& visit = path_.back();
      if (visit.next_arc == graph_.arcs[visit.vertex].end()) {
        leave();
      } else if (const Vertex to = (visit.next_arc++)->to; found_at_[to] == none) {
        enter(to);
      } else {
        visit.earliest_reached = std::min(visit.earliest_reached, found_at_[to]);
      }
    }
    unplaced_.clear();
  }

 private:
  struct Visit {
    Vertex vertex;
    std::uint32_t earliest_reached;
    std::size_t unplaced_before;
    const Arc* next_arc;
  };

  void enter(Vertex vertex) {
    found_at_[vertex] = found_++;
    path_.push_back({vertex, found_at_[vertex], unplaced_.size(), graph_.arcs[vertex].begin()});
    unplaced_.push_back(vertex);
  }

  void leave() {
    const Visit child = path_.back();
    path_.pop_back();
    if (path_.empty()) return;
    Visit& parent = path_.back();
    parent.earliest_reached = std::min(parent.earliest_reached, child.earliest_reached);
    if (child.earliest_reached < found_at_[parent.vertex]) return;
    tree_.blocks.push_back({parent.vertex, static_cast<std::uint32_t>(tree_.members.size()),
                            static_cast<std::uint32_t>(unplaced_.size() - child.unplaced_before)});
    for (std::size_t at = child.unplaced_before; at < unplaced_.size(); ++at) tree_.members.push_back(unplaced_[at]);
    unplaced_.resize(child.unplaced_before);
  }

  const HopGraph& graph_;
  BlockTree& tree_;
  std::vector<std::uint32_t> found_at_;
  std::uint32_t found_ = 0;
  std::vector<Visit> path_;
  std::vector<Vertex> unplaced_;
};

}  // namespace

Cost cost_of_delay(model::Time delay) {
  constexpr model::Time longest = std::chrono::hours(24);
  constexpr Cost half_hops_in_a_path = 512;
  return static_cast<Cost>(std::min(delay, longest).count()) * half_hops_in_a_path + 2;
}

// Whole numbers add up exactly, so that paths of 0.1 + 0.2 and of 0.3 are equal.
Cost cost_of_weight(double weight) { return 2 * static_cast<Cost>(std::llround(std::clamp(weight * 1e6, 1.0, 1e15))); }

HopGraph::HopGraph(const model::RouteMap& route_map)
    : map(route_map), nodes(map.nodes), links(static_cast<std::uint32_t>(map.links.size())), costs_(map.costs) {
  arcs = model::Groups<Arc>(nodes + map.hubs, [&](const auto& add) {
    Edge edge = 0;
    const auto join = [&](const std::array<Vertex, 2>& ends) {
      add(ends[0], Arc{ends[1], edge});
      add(ends[1], Arc{ends[0], edge++});
    };
    for (const std::array<Vertex, 2>& ends : map.links) join(ends);
    for (const model::CellEdge& cell_edge : map.cell_edges) join(cell_edge.ends);
  });
}

Cost HopGraph::cost(Vertex from, const Arc& arc) const {
  if (arc.edge >= links) {
    return half_hops(from, arc.to) * (map.options.metric == model::Metric::weight ? cost_of_weight(1) / 2 : 1);
  }
  if (!down_.empty() && down_[channel(from, arc.edge)]) return impassable;
  return costs_.empty() ? 2 : costs_[channel(from, arc.edge)];
}

void HopGraph::apply(const model::LinkChange& change) {
  down_.resize(2 * std::size_t{links});
  if (change.up) down_.at(change.channel) = !*change.up;
  const model::Metric metric = map.options.metric;
  if (metric == model::Metric::delay && change.delay) costs_.at(change.channel) = cost_of_delay(*change.delay);
  if (metric == model::Metric::weight && change.weight) costs_.at(change.channel) = cost_of_weight(*change.weight);
}

BlockTree::BlockTree(const HopGraph& graph) {
  blocks.reserve(graph.vertices());
  members.reserve(graph.vertices());
  BlockFinder finder(graph, *this);
  // A router is the root where there is one, so that a host has a default route and nothing else.
  for (Vertex node = 0; node < graph.nodes; ++node) {
    if (graph.arcs[node].size() > 1) finder.search_from(node);
  }
  for (Vertex node = 0; node < graph.nodes; ++node) finder.search_from(node);
}

}  // namespace dsb::routing
