#include "partition/bisection.hpp"

#include <metis.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "model/groups.hpp"

namespace dsb::launcher {
namespace {

/// Positive, and with a sum that METIS's 32-bit integers hold with room to spare.
std::vector<idx_t> metis_weights(const std::vector<double>& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<idx_t> scaled;
  scaled.reserve(weights.size());
  for (const double weight : weights) scaled.push_back(total > 0 ? 1 + static_cast<idx_t>(weight / total * 1e8) : 1);
  return scaled;
}

/// METIS is asked only for halves, because when it recurses by itself it leaves parts of a small graph empty, and
/// complains of that on standard output.
class Bisector {
 public:
  Bisector(const LoadGraph& graph, const std::vector<double>& cut_costs, double tolerance)
      : graph_(graph), tolerance_(tolerance), parts_(graph.size()), places_(graph.size(), outside) {
    neighbours_ = model::Groups<Neighbour>(graph.size(), [&](const auto& add) {
      for (std::size_t edge = 0; edge < graph.edges.size(); ++edge) {
        const auto [one, other] = graph.edges[edge].ends;
        add(one, Neighbour{other, cut_costs[edge]});
        add(other, Neighbour{one, cut_costs[edge]});
      }
    });
  }

  std::vector<std::uint32_t> divide(std::uint32_t parts) && {
    std::vector<std::uint32_t> vertices(graph_.size());
    std::iota(vertices.begin(), vertices.end(), 0U);
    divide(vertices, 0, parts);
    return std::move(parts_);
  }

 private:
  struct Neighbour {
    std::uint32_t vertex;
    double cut_cost;
  };

  struct Adjacency {
    std::vector<idx_t> starts{0};
    std::vector<idx_t> neighbours;
    std::vector<double> cut_costs;
  };

  static constexpr idx_t outside = -1;

  void divide(const std::vector<std::uint32_t>& vertices, std::uint32_t first_part, std::uint32_t parts) {
    if (parts == 1 || parts == vertices.size()) {
      for (std::uint32_t at = 0; at < vertices.size(); ++at) parts_[vertices[at]] = first_part + at % parts;
      return;
    }
    const std::uint32_t lesser_parts = parts / 2;
    const std::vector<idx_t> sides = halve(vertices, static_cast<real_t>(lesser_parts) / static_cast<real_t>(parts));
    std::array<std::vector<std::uint32_t>, 2> halves;
    for (std::size_t at = 0; at < vertices.size(); ++at) halves[sides[at]].push_back(vertices[at]);
    if (halves[0].empty()) split_off_heaviest(halves[1], halves[0]);
    if (halves[1].empty()) split_off_heaviest(halves[0], halves[1]);

    const std::uint32_t left_parts = parts_for_left(halves, parts);
    divide(halves[0], first_part, left_parts);
    divide(halves[1], first_part + left_parts, parts - left_parts);
  }

  void split_off_heaviest(std::vector<std::uint32_t>& from, std::vector<std::uint32_t>& to) const {
    const auto heaviest = std::max_element(from.begin(), from.end(), [this](std::uint32_t a, std::uint32_t b) {
      return graph_.loads[a] < graph_.loads[b];
    });
    to.push_back(*heaviest);
    from.erase(heaviest);
  }

  /// Each further part goes to the half with more load for each of its parts, while it has vertices to spare.
  [[nodiscard]] std::uint32_t parts_for_left(const std::array<std::vector<std::uint32_t>, 2>& halves,
                                             std::uint32_t parts) const {
    std::array<double, 2> loads{};
    for (const int side : {0, 1}) {
      for (const std::uint32_t vertex : halves[side]) loads[side] += graph_.loads[vertex];
    }
    std::array<std::uint32_t, 2> shares{1, 1};
    const auto need = [&](int side) { return shares[side] < halves[side].size() ? loads[side] / shares[side] : -1; };
    while (shares[0] + shares[1] < parts) ++shares[need(0) >= need(1) ? 0 : 1];
    return shares[0];
  }

  /// The edges among `vertices`, parallel ones merged.
  Adjacency adjacency_among(const std::vector<std::uint32_t>& vertices) {
    const auto count = static_cast<idx_t>(vertices.size());
    for (idx_t place = 0; place < count; ++place) places_[vertices[place]] = place;
    Adjacency adjacency;
    std::vector<idx_t> last_entries(vertices.size(), outside);
    const auto add = [&](idx_t place, double cut_cost) {
      if (place == outside || place == count) return;
      if (last_entries[place] < adjacency.starts.back()) {
        last_entries[place] = static_cast<idx_t>(adjacency.neighbours.size());
        adjacency.neighbours.push_back(place);
        adjacency.cut_costs.push_back(0);
      }
      adjacency.cut_costs[last_entries[place]] += cut_cost;
    };
    for (idx_t place = 0; place < count; ++place) {
      for (const Neighbour& neighbour : neighbours_[vertices[place]])
        add(places_[neighbour.vertex], neighbour.cut_cost);
      // Unconnected clusters, such as cells, then stay with those listed beside them, and so border on fewer federates.
      add(place - 1, 0);
      add(place + 1, 0);
      adjacency.starts.push_back(static_cast<idx_t>(adjacency.neighbours.size()));
    }
    for (const std::uint32_t vertex : vertices) places_[vertex] = outside;
    return adjacency;
  }

  std::vector<idx_t> halve(const std::vector<std::uint32_t>& vertices, real_t left_share) {
    Adjacency adjacency = adjacency_among(vertices);
    std::vector<double> loads;
    loads.reserve(vertices.size());
    for (const std::uint32_t vertex : vertices) loads.push_back(graph_.loads[vertex]);
    std::vector<idx_t> vertex_weights = metis_weights(loads);
    std::vector<idx_t> edge_weights = metis_weights(adjacency.cut_costs);

    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_SEED] = 1;
    options[METIS_OPTION_NCUTS] = vertices.size() > large_graph ? 1 : 4;
    options[METIS_OPTION_UFACTOR] = std::max(1, static_cast<idx_t>(tolerance_ * 1000));
    std::array<real_t, 2> shares{left_share, 1 - left_share};
    auto count = static_cast<idx_t>(vertices.size());
    idx_t constraints = 1;
    idx_t halves = 2;
    idx_t cut = 0;
    std::vector<idx_t> sides(vertices.size());
    if (METIS_PartGraphRecursive(&count, &constraints, adjacency.starts.data(), adjacency.neighbours.data(),
                                 vertex_weights.data(), nullptr, edge_weights.data(), &halves, shares.data(), nullptr,
                                 options.data(), &cut, sides.data()) != METIS_OK) {
      throw std::runtime_error("METIS could not partition the network, probably for lack of memory");
    }
    return sides;
  }

  const LoadGraph& graph_;
  double tolerance_;
  model::Groups<Neighbour> neighbours_;
  std::vector<std::uint32_t> parts_;
  std::vector<idx_t> places_;
};

}  // namespace

std::vector<std::uint32_t> bisect_into(const LoadGraph& graph, const std::vector<double>& cut_costs,
                                       std::uint32_t parts, double tolerance) {
  return Bisector(graph, cut_costs, tolerance).divide(parts);
}

}  // namespace dsb::launcher
