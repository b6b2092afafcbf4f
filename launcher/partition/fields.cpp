#include "partition/fields.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <span>

#include "model/track.hpp"
#include "partition/best_cut.hpp"
#include "partition/costs.hpp"

namespace dsb::launcher {
namespace {

/// One frame at one radio that it reaches, in hops of the wired engine.
constexpr double signal_cost = 1.5;

/// With fewer of these in a simulated second, a region spends more on keeping in step than it takes off the others.
constexpr double least_signals_a_second = 1e6;

/// The frames that each cell's flows broadcast.
std::vector<double> expected_beacons(const model::Network& network) {
  std::vector<double> beacons(network.cells.size());
  const std::vector<std::uint32_t> cells = model::broadcast_cells(network);
  for (const model::Flow& flow : network.flows) {
    if (!flow.is_broadcast() || flow.start >= network.stop) continue;
    const model::Behaviour& behaviour = network.behaviours[flow.behaviour];
    const double paced = static_cast<double>(behaviour.rate_bps) / 8 * model::in_seconds(network.stop - flow.start);
    beacons[cells[flow.from]] += std::ceil(std::min(static_cast<double>(flow.bytes), paced) / behaviour.packet);
  }
  return beacons;
}

/// Roughly how many radios start within `reach_m` of each.
std::vector<double> count_neighbours(const std::vector<FieldLoad::Radio>& radios, double reach_m) {
  const double side = std::max(reach_m / 2, 1.0);
  const auto square_of = [side](const model::Position& place) {
    return std::pair(std::llround(place.x / side), std::llround(place.y / side));
  };
  std::map<std::pair<long long, long long>, double> squares;
  for (const FieldLoad::Radio& radio : radios) ++squares[square_of(radio.start)];
  std::vector<double> counts;
  for (const FieldLoad::Radio& radio : radios) {
    const auto [column, row] = square_of(radio.start);
    double& count = counts.emplace_back();
    for (int across = -2; across <= 2; ++across) {
      const int height = 2 - std::abs(across);
      const auto end = squares.upper_bound({column + across, row + height});
      for (auto square = squares.lower_bound({column + across, row - height}); square != end; ++square) {
        count += square->second;
      }
    }
  }
  return counts;
}

/// Only radios that have no other link step ahead by the backoff, and only beacons are worked out side by side.
std::uint32_t regions_that_pay(const model::Network& network, const FieldLoad& field, double signals_a_second) {
  std::vector<bool> in_field(network.nodes.size());
  for (const FieldLoad::Radio& radio : field.radios) in_field[radio.node] = true;
  const auto touches = [&](const model::Link& link) { return in_field[link.ends[0]] || in_field[link.ends[1]]; };
  if (!network.messaging.hosts.empty() || std::ranges::any_of(network.links, touches)) return 1;
  return static_cast<std::uint32_t>(
      std::clamp(signals_a_second / least_signals_a_second, 1.0, static_cast<double>(field.radios.size())));
}

/// Cuts across the longer side, again and again, into regions of equal load. Calls `visit(radios)` for each.
void cut_into_regions(std::span<FieldLoad::Radio> radios, std::size_t regions, const auto& visit) {
  if (regions == 1) return visit(radios);
  const auto extent = [&](double model::Position::* axis) {
    const auto [low, high] = std::ranges::minmax(radios, {}, [axis](const auto& radio) { return radio.start.*axis; });
    return high.start.*axis - low.start.*axis;
  };
  const auto axis =
      extent(&model::Position::y) > extent(&model::Position::x) ? &model::Position::y : &model::Position::x;
  std::ranges::stable_sort(radios, {}, [axis](const FieldLoad::Radio& radio) { return radio.start.*axis; });
  double share = 0;
  for (const FieldLoad::Radio& radio : radios) share += costs::node + radio.load;
  const std::size_t near_regions = regions / 2;
  share *= static_cast<double>(near_regions) / static_cast<double>(regions);
  std::size_t count = 0;
  for (; count < radios.size() && share > (costs::node + radios[count].load) / 2; ++count) {
    share -= costs::node + radios[count].load;
  }
  count = std::clamp(count, near_regions, radios.size() - (regions - near_regions));
  cut_into_regions(radios.first(count), near_regions, visit);
  cut_into_regions(radios.subspan(count), regions - near_regions, visit);
}

}  // namespace

std::vector<FieldLoad> survey_fields(const model::Scenario& scenario, const routing::ExpectedTraffic& traffic,
                                     FieldSplit split) {
  const model::Network& network = scenario.network;
  std::vector<FieldLoad> fields;
  std::vector<double> beacons;
  for (model::FieldCells& cells : model::find_fields(network)) {
    if (fields.empty()) beacons = expected_beacons(network);
    FieldLoad& field = fields.emplace_back();
    field.cells = std::move(cells);
    field.lookahead = model::detection_time_of(network.cells[field.cells.front()].standard());
    double own_beacons = 0;
    for (const std::uint32_t cell : field.cells) {
      own_beacons += beacons[cell];
      field.hops += beacons[cell] + traffic.cell_hops[cell];
      for (const model::Radio& radio : network.cells[cell].radios) {
        field.radios.push_back({radio.node, model::track_of(network, radio).at({})});
      }
    }
    const auto count = static_cast<double>(field.radios.size());
    const model::Placement& placement = scenario.placements[field.radios.front().node];
    const bool is_ours = placement.engine == model::Engine::wireless;
    const std::vector<double> neighbours = count_neighbours(field.radios, model::reach_m(network, field.cells));
    for (std::size_t radio = 0; radio < neighbours.size(); ++radio) {
      const double hop = is_ours ? costs::cell_hop(placement.engine, 0) + signal_cost * neighbours[radio]
                                 : costs::cell_hop(placement.engine, field.radios.size());
      field.load += field.radios[radio].load = field.hops / count * hop;
    }
    if (!is_ours || placement.federate != model::Placement::unpinned) continue;
    const double signals = own_beacons / count * std::accumulate(neighbours.begin(), neighbours.end(), 0.0);
    field.most_regions = split == FieldSplit::always
                             ? static_cast<std::uint32_t>(field.radios.size())
                             : regions_that_pay(network, field, signals / std::max(traffic.duration_s, 1e-9));
  }
  return fields;
}

std::vector<std::uint32_t> cut_with_fields(const LoadGraph& graph,
                                           const model::CompactList<std::uint32_t>& vertex_of_node,
                                           const std::vector<FieldLoad>& fields, std::uint32_t parts,
                                           double duration_s) {
  const double part_load = std::accumulate(graph.loads.begin(), graph.loads.end(), 0.0) / parts;
  // Nodes that must stay together can join regions up again, and then it takes more of them.
  for (double fineness = 1;; fineness *= 2) {
    LoadGraph with_air = graph;
    model::DisjointSets sets(graph.size());
    for (FieldLoad field : fields) {
      if (field.most_regions == 1) continue;
      const auto count = static_cast<double>(field.radios.size());
      const double share = (field.load + costs::node * count) / part_load;
      const double regions = fineness * std::clamp<double>(std::ceil(share - 0.25), 1, field.most_regions);
      std::optional<std::uint32_t> previous;
      cut_into_regions(field.radios, static_cast<std::size_t>(std::min(regions, count)), [&](const auto& radios) {
        const std::uint32_t first = vertex_of_node[radios.front().node];
        for (const FieldLoad::Radio& radio : radios) sets.join(first, vertex_of_node[radio.node]);
        if (previous) with_air.edges.push_back({{*previous, first}, field.lookahead, field.hops / regions});
        previous = first;
      });
    }
    if (sets.count() < parts) continue;
    const Contraction regions(with_air, sets);
    return regions.expand(best_cut(regions.graph, parts, duration_s));
  }
}

void add_field_borders(const model::Network& network, const std::vector<FieldLoad>& fields, Partition& partition) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, Border> by_pair;
  for (const Border& border : partition.borders) by_pair[{border.first, border.second}] = border;
  for (const FieldLoad& field : fields) {
    const std::vector<model::Region> regions = model::find_regions(network, field.cells, partition.owners);
    const double reach = model::reach_m(network, field.cells);
    for (auto one = regions.begin(); one != regions.end(); ++one) {
      for (auto other = one + 1; other != regions.end(); ++other) {
        if (!model::may_meet(*one, *other, reach)) continue;
        const Border blank{one->federate, other->federate, model::never};
        Border& border = by_pair.try_emplace({blank.first, blank.second}, blank).first->second;
        border.air_lookahead = std::min(border.air_lookahead, field.lookahead);
        border.packets += field.hops / static_cast<double>(regions.size());
        if (field.lookahead >= border.lookahead) continue;
        border.lookahead = field.lookahead;
        border.field = network.cells[field.cells.front()].id;
      }
    }
  }
  partition.borders.clear();
  for (const auto& [pair, border] : by_pair) partition.borders.push_back(border);
}

}  // namespace dsb::launcher
