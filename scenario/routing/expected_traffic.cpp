#include "routing/expected_traffic.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/groups.hpp"
#include "path_finder.hpp"

namespace dsb::routing {
namespace {

/// Payload bytes a second, for a flow that paces itself.
double paced_rate(const model::Behaviour& behaviour) {
  const double rate = static_cast<double>(behaviour.rate_bps) / 8;
  switch (behaviour.pattern) {
    case model::Pattern::constant_rate:
      return rate;
    case model::Pattern::on_off:
      return rate * model::in_seconds(behaviour.on) /
             std::max(model::in_seconds(behaviour.on) + model::in_seconds(behaviour.off), 1e-9);
    case model::Pattern::request_response:
      return static_cast<double>(behaviour.exchange_bytes()) / std::max(model::in_seconds(behaviour.think), 1e-9);
    case model::Pattern::bulk:
      break;
  }
  return std::numeric_limits<double>::infinity();
}

/// How much each flow sends before `stop`.
class FlowSizes {
 public:
  explicit FlowSizes(const model::Network& network) : network_(network) {
    if (network.stop == model::never) return;
    std::vector<double> rates(network.nodes.size());
    const auto attach = [&](model::NodeIndex node, std::uint64_t rate_bps) {
      rates[node] = std::max(rates[node], static_cast<double>(rate_bps) / 8);
    };
    for (const model::Link& link : network.links) {
      for (const model::NodeIndex end : link.ends) attach(end, network.direction(link, link.end_at(end)).rate_bps);
    }
    for (const model::Cell& cell : network.cells) {
      for (const model::Radio& radio : cell.radios) attach(radio.node, cell.options.rate_bps);
    }
    access_rates_ = model::CompactList(rates);
  }

  [[nodiscard]] double bytes(const model::Flow& flow) const {
    if (network_.stop == model::never) return static_cast<double>(flow.bytes);
    if (flow.start >= network_.stop) return 0;
    const double rate =
        std::min({paced_rate(network_.behaviours[flow.behaviour]), access_rates_[flow.from], access_rates_[flow.to]});
    return std::min(static_cast<double>(flow.bytes), rate * model::in_seconds(network_.stop - flow.start));
  }

  /// The packets that a flow's `from` sends, and those that its `to` sends.
  [[nodiscard]] std::array<double, 2> packets(const model::Flow& flow) const {
    const model::Behaviour& behaviour = network_.behaviours[flow.behaviour];
    const double size = bytes(flow);
    const auto pieces = [](double whole, double piece) { return std::ceil(whole / std::max(piece, 1.0)); };
    if (size == 0) return {0, 0};
    if (behaviour.protocol == model::Protocol::udp) return {pieces(size, behaviour.packet), 0};

    const double segment = behaviour.tcp.segment;
    std::array<double, 2> data{pieces(size, segment), 0};
    if (behaviour.pattern == model::Pattern::request_response) {
      const double exchanges = pieces(size, static_cast<double>(behaviour.exchange_bytes()));
      data = {exchanges * pieces(behaviour.request, segment), exchanges * pieces(behaviour.response, segment)};
    } else if (behaviour.pattern != model::Pattern::bulk) {
      data[0] = pieces(size, behaviour.packet) * pieces(behaviour.packet, segment);
    }
    const double acks_per_segment = behaviour.tcp.delayed_ack ? 0.5 : 1;
    // The opener adds a SYN, a FIN and an ACK for each of the other's.
    return {data[0] + data[1] * acks_per_segment + 4, data[1] + data[0] * acks_per_segment + 2};
  }

 private:
  const model::Network& network_;
  model::CompactList<double> access_rates_;
};

/// ExpectedTraffic, while it is being added up.
struct HopCounts {
  explicit HopCounts(const model::Network& counted)
      : network(counted), links(counted.links.size()), cells(counted.cells.size()) {}

  void add(model::NodeIndex from, const model::Route& route, double hops) {
    if (route.via == model::Route::Via::cell) {
      cells[route.index] += hops;
    } else {
      links[route.index][network.links.field<&model::Link::ends>(route.index)[0] == from ? 0 : 1] += hops;
    }
  }

  const model::Network& network;
  std::vector<std::array<double, 2>> links;
  std::vector<double> cells;
  double packets = 0;
};

/// With multipath, flows share no work: each has a path of its own.
void count_hops_flow_by_flow(const model::Scenario& scenario, const FlowSizes& sizes, HopCounts& counts) {
  const PathFinder paths(scenario);
  for (const model::Flow& flow : scenario.network.flows) {
    const std::array<double, 2> packets = sizes.packets(flow);
    for (const unsigned side : {0U, 1U}) {
      counts.packets += packets[side];
      paths.walk(flow, side == 1,
                 [&](model::NodeIndex from, const model::Route& route) { counts.add(from, route, packets[side]); });
    }
  }
}

/// A value for each of a few of the network's nodes, in the order in which they were first used.
template <class Value>
class NodeValues {
 public:
  explicit NodeValues(std::size_t nodes) : places_(nodes, absent) {}

  [[nodiscard]] bool has(model::NodeIndex node) const { return places_[node] != absent; }
  [[nodiscard]] const std::vector<std::pair<model::NodeIndex, Value>>& entries() const { return entries_; }

  /// In `entries`, to which a new node is added.
  std::uint32_t place_of(model::NodeIndex node) {
    if (!has(node)) {
      places_[node] = static_cast<std::uint32_t>(entries_.size());
      entries_.emplace_back(node, Value{});
    }
    return places_[node];
  }

  Value& operator[](model::NodeIndex node) { return entries_[place_of(node)].second; }

  void clear() {
    for (const auto& [node, value] : entries_) places_[node] = absent;
    entries_.clear();
  }

 private:
  static constexpr std::uint32_t absent = 0xffffffff;

  std::vector<std::uint32_t> places_;
  std::vector<std::pair<model::NodeIndex, Value>> entries_;
};

struct Demand {
  model::NodeIndex from;
  float packets;
};

/// Adds demands to the channels on their paths. Paths to one destination form a tree, which is walked only once.
class DemandSpreader {
 public:
  DemandSpreader(const PathFinder& paths, HopCounts& counts)
      : paths_(paths), counts_(counts), waiting_(counts.network.nodes.size()) {}

  void spread(model::NodeIndex from, model::NodeIndex destination, double packets) {
    while (packets > 0 && from != destination) from = send(from, destination, packets);
  }

  void spread(model::Groups<Demand>::Group demands, model::NodeIndex destination) {
    if (demands.size() == 0) return;
    waiting_[destination] = 0;
    for (const Demand& demand : demands) {
      const auto branch_start = static_cast<std::ptrdiff_t>(tree_.size());
      for (model::NodeIndex node = demand.from; !waiting_.has(node); node = paths_.first_hop(node, destination).to) {
        waiting_[node] = 0;
        tree_.push_back(node);
      }
      std::reverse(tree_.begin() + branch_start, tree_.end());
      waiting_[demand.from] += demand.packets;
    }
    for (; !tree_.empty(); tree_.pop_back()) {
      const double packets = waiting_[tree_.back()];
      waiting_[send(tree_.back(), destination, packets)] += packets;
    }
    waiting_.clear();
  }

 private:
  model::NodeIndex send(model::NodeIndex from, model::NodeIndex destination, double packets) {
    const auto [route, to] = paths_.first_hop(from, destination);
    counts_.add(from, route, packets);
    return to;
  }

  const PathFinder& paths_;
  HopCounts& counts_;
  NodeValues<double> waiting_;
  std::vector<model::NodeIndex> tree_;  ///< Each node after the one that it sends to.
};

/// Flows share their work in batches, which bounds the memory. Counts are whole or halves, so their order is no matter.
void count_hops(const model::Scenario& scenario, const FlowSizes& sizes, HopCounts& counts) {
  constexpr std::size_t batch_flows = std::size_t{1} << 17U;
  const model::Network& network = scenario.network;
  const PathFinder paths(scenario);
  DemandSpreader spreader(paths, counts);
  NodeValues<std::array<double, 2>> up_and_down(network.nodes.size());
  std::vector<std::pair<std::uint32_t, Demand>> crossings;  // To a place in `up_and_down`.
  for (std::size_t first = 0; first < network.flows.size(); first += batch_flows) {
    for (std::size_t index = first; index < std::min(first + batch_flows, network.flows.size()); ++index) {
      const model::Flow flow = network.flows[index];
      const std::array<double, 2> packets = sizes.packets(flow);
      counts.packets += packets[0] + packets[1];
      const auto [from, to] = paths.crossing(flow.from, flow.to, [&](model::NodeIndex node, int end) {
        std::array<double, 2>& ways = up_and_down[node];
        ways[0] += packets[end];
        ways[1] += packets[1 - end];
      });
      crossings.emplace_back(up_and_down.place_of(to), Demand{from, static_cast<float>(packets[0])});
      crossings.emplace_back(up_and_down.place_of(from), Demand{to, static_cast<float>(packets[1])});
    }
    const model::Groups<Demand> demands(up_and_down.entries().size(), [&](const auto& add) {
      for (const auto& [place, demand] : crossings) add(place, demand);
    });
    for (std::uint32_t place = 0; place < demands.keys(); ++place) {
      const auto& [node, ways] = up_and_down.entries()[place];
      const model::NodeIndex dominator = scenario.dominator_tree[node].dominator;
      spreader.spread(node, dominator, ways[0]);
      spreader.spread(dominator, node, ways[1]);
      spreader.spread(demands[place], node);
    }
    up_and_down.clear();
    crossings.clear();
  }
}

/// The longer of two bounds: the busiest channel's sending time, and the span of the flows if none held up another.
double busy_duration(const model::Network& network, const FlowSizes& sizes, const ExpectedTraffic& traffic) {
  if (traffic.packets == 0) return 0;
  double packet_seconds = 0;
  double seconds_per_packet_byte = 0;
  const auto carry = [&](double packets, std::uint64_t rate_bps) {
    seconds_per_packet_byte = std::max(seconds_per_packet_byte, 8 * packets / static_cast<double>(rate_bps));
  };
  for (std::size_t index = 0; index < network.links.size(); ++index) {
    const model::Link link = network.links[index];
    const std::array<double, 2> hops = traffic.link_hops[index];
    for (const unsigned end : {0U, 1U}) {
      const model::Direction way = network.direction(link, end);
      packet_seconds += hops[end] * model::in_seconds(way.delay);
      carry(hops[end], way.rate_bps);
    }
  }
  for (std::size_t cell = 0; cell < network.cells.size(); ++cell) {
    carry(traffic.cell_hops[cell], network.cells[cell].options.rate_bps);
  }

  const double round_trip = 2 * packet_seconds / traffic.packets;
  constexpr double opening_round_trips = 4;
  double bytes = 0;
  double first_start = std::numeric_limits<double>::infinity();
  double last_end = 0;
  for (const model::Flow& flow : network.flows) {
    const model::Behaviour& behaviour = network.behaviours[flow.behaviour];
    const double size = sizes.bytes(flow);
    if (size == 0) continue;
    const double windows = behaviour.protocol == model::Protocol::tcp ? size / behaviour.tcp.receive_window : 0;
    const double lasts = std::max(size / paced_rate(behaviour), (opening_round_trips + windows) * round_trip);
    first_start = std::min(first_start, model::in_seconds(flow.start));
    last_end = std::max(last_end, model::in_seconds(flow.start) + lasts);
    bytes += size;
  }
  const double sending = seconds_per_packet_byte * bytes / traffic.packets;
  return std::min(std::max(sending, last_end - first_start), model::in_seconds(network.stop) - first_start);
}

}  // namespace

ExpectedTraffic expected_traffic(const model::Scenario& scenario) {
  const FlowSizes sizes(scenario.network);
  HopCounts counts(scenario.network);
  (scenario.routing.multipath ? count_hops_flow_by_flow : count_hops)(scenario, sizes, counts);
  ExpectedTraffic traffic{model::CompactList(counts.links), std::move(counts.cells), counts.packets};
  traffic.duration_s = busy_duration(scenario.network, sizes, traffic);
  return traffic;
}

}  // namespace dsb::routing
