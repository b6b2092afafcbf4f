#include "partition/best_cut.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <unordered_map>

#include "model/portable_math.hpp"
#include "partition/bisection.hpp"
#include "partition/costs.hpp"

namespace dsb::launcher {
namespace {

/// Joins light leaves to their neighbours, which leaves few vertices of an access network and costs no balance.
Contraction without_light_leaves(const LoadGraph& graph, std::uint32_t parts, double part_load) {
  constexpr std::uint32_t clusters_per_part = 64;
  std::vector<std::uint8_t> degrees(graph.size());  // Counted up to 2.
  for (const LoadGraph::Edge& edge : graph.edges) {
    for (const std::uint32_t end : edge.ends) degrees[end] = degrees[end] == 0 ? 1 : 2;
  }
  std::unordered_map<std::uint32_t, double> loads_with_leaves;
  model::DisjointSets sets(graph.size());
  for (const LoadGraph::Edge& edge : graph.edges) {
    if (sets.count() / clusters_per_part < parts) break;
    const auto [leaf, stem] = degrees[edge.ends[0]] == 1 ? edge.ends : std::array{edge.ends[1], edge.ends[0]};
    if (degrees[leaf] != 1) continue;
    double& load = loads_with_leaves.try_emplace(stem, graph.loads[stem]).first->second;
    if (graph.loads[leaf] + load > part_load / clusters_per_part) continue;
    load += graph.loads[leaf];
    sets.join(leaf, stem);
  }
  return {graph, sets};
}

/// The lookaheads worth trying, longest first: the graph's delays, thinned out to about twenty.
std::vector<model::Time> lookaheads_to_try(const LoadGraph& graph) {
  std::vector<model::Time> delays;
  for (const LoadGraph::Edge& edge : graph.edges) {
    if (delays.empty() || delays.back() != edge.delay) delays.push_back(edge.delay);
  }
  if (delays.empty()) return {model::never};
  std::sort(delays.begin(), delays.end());
  const auto ratio = [](model::Time a, model::Time b) { return std::chrono::duration<double>(a) / b; };
  const double step = std::max(1.25, model::math::pow(ratio(delays.back(), delays.front()), 1.0 / 24));
  std::vector<model::Time> lookaheads{delays.front()};
  for (const model::Time delay : delays) {
    if (ratio(delay, lookaheads.back()) >= step) lookaheads.push_back(delay);
  }
  std::reverse(lookaheads.begin(), lookaheads.end());
  return lookaheads;
}

/// METIS minimises a sum over the cut edges, but the cost of synchronising depends on the shortest of them alone. So
/// each lookahead is tried in turn, with all shorter edges contracted, and the cuts are compared by their full cost.
class CutSearch {
 public:
  CutSearch(const LoadGraph& graph, std::uint32_t parts, double part_load, double duration_s)
      : graph_(graph), parts_(parts), part_load_(part_load), duration_s_(duration_s) {}

  std::vector<std::uint32_t> run() && {
    constexpr double least_gain = 1.01;
    for (const model::Time lookahead : lookaheads_to_try(graph_)) {
      if (best_cost_ <= least_gain * (part_load_ + synchronisation(lookahead))) break;
      try_lookahead(lookahead);
    }
    return std::move(best_);
  }

 private:
  [[nodiscard]] double synchronisation(model::Time lookahead) const {
    return costs::synchronisation(part_load_, duration_s_, lookahead);
  }

  void try_lookahead(model::Time lookahead) {
    model::DisjointSets sets(graph_.size());
    for (const LoadGraph::Edge& edge : graph_.edges) {
      if (edge.delay < lookahead) sets.join(edge.ends[0], edge.ends[1]);
    }
    if (sets.count() < parts_) return;
    // METIS takes seconds on a large graph, which only a poor cut so far can justify.
    if (sets.count() > large_graph && best_cost_ < 1.25 * part_load_) return;
    const Contraction contraction(graph_, sets);
    const LoadGraph& graph = contraction.graph;
    if (*std::max_element(graph.loads.begin(), graph.loads.end()) >= best_cost_) return;

    constexpr double edges_sharing_a_border = 4;
    std::vector<double> cut_costs;
    cut_costs.reserve(graph.edges.size());
    for (const LoadGraph::Edge& edge : graph.edges) {
      cut_costs.push_back(costs::crossing * edge.packets + synchronisation(edge.delay) / edges_sharing_a_border);
    }
    for (const double tolerance : {0.002, 0.05}) {
      const std::vector<std::uint32_t> cut = bisect_into(graph, cut_costs, parts_, tolerance);
      if (const double cost = cost_of(graph, cut); cost < best_cost_) {
        best_cost_ = cost;
        best_ = contraction.expand(cut);
      }
    }
  }

  [[nodiscard]] double cost_of(const LoadGraph& graph, const std::vector<std::uint32_t>& cut) const {
    std::vector<double> loads(parts_);
    for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex) loads[cut[vertex]] += graph.loads[vertex];
    // Gross imbalance counts double. Otherwise a dense mesh, where many packets cross any even cut, would be left whole
    // but for a few nodes, and its memory with it.
    const double excess = std::max(*std::max_element(loads.begin(), loads.end()) - 1.25 * part_load_, 0.0);
    model::Time lookahead = model::never;
    for (const LoadGraph::Edge& edge : graph.edges) {
      if (cut[edge.ends[0]] == cut[edge.ends[1]]) continue;
      lookahead = std::min(lookahead, edge.delay);
      for (const std::uint32_t end : edge.ends) loads[cut[end]] += costs::crossing * edge.packets;
    }
    return *std::max_element(loads.begin(), loads.end()) + excess + synchronisation(lookahead);
  }

  const LoadGraph& graph_;
  std::uint32_t parts_;
  double part_load_;
  double duration_s_;
  std::vector<std::uint32_t> best_;
  double best_cost_ = std::numeric_limits<double>::infinity();
};

}  // namespace

std::vector<std::uint32_t> best_cut(const LoadGraph& graph, std::uint32_t parts, double duration_s) {
  const double part_load = std::accumulate(graph.loads.begin(), graph.loads.end(), 0.0) / parts;
  const Contraction core = without_light_leaves(graph, parts, part_load);
  return core.expand(CutSearch(core.graph, parts, part_load, duration_s).run());
}

}  // namespace dsb::launcher
