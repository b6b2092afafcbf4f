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
    access_rates_.resize(network.nodes.size());
    const auto attach = [&](model::NodeIndex node, std::uint64_t rate_bps) {
      access_rates_[node] = std::max(access_rates_[node], static_cast<double>(rate_bps) / 8);
    };
    for (const model::Link& link : network.links) {
      for (const model::NodeIndex end : link.ends) attach(end, network.direction(link, link.end_at(end)).rate_bps);
    }
    for (const model::Cell& cell : network.cells) {
      for (const model::Radio& radio : cell.radios) attach(radio.node, cell.options.rate_bps);
    }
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
  std::vector<double> access_rates_;
};

void add_hop(const model::Network& network, model::NodeIndex from, const model::Route& route, double packets,
             ExpectedTraffic& traffic) {
  if (route.via == model::Route::Via::cell) {
    traffic.cell_hops[route.index] += packets;
  } else {
    traffic.link_hops[route.index][network.links[route.index].end_at(from)] += packets;
  }
}

/// With multipath, flows share no work: each has a path of its own.
void count_hops_flow_by_flow(const model::Scenario& scenario, const FlowSizes& sizes, ExpectedTraffic& traffic) {
  const PathFinder paths(scenario);
  for (const model::Flow& flow : scenario.network.flows) {
    const std::array<double, 2> packets = sizes.packets(flow);
    for (const unsigned side : {0U, 1U}) {
      traffic.packets += packets[side];
      paths.walk(flow, side == 1, [&](model::NodeIndex from, const model::Route& route) {
        add_hop(scenario.network, from, route, packets[side], traffic);
      });
    }
  }
}

struct Demand {
  model::NodeIndex from;
  float packets;
};

/// Adds demands to the channels on their paths. Paths to one destination form a tree, which is walked only once.
class DemandSpreader {
 public:
  DemandSpreader(const model::Network& network, const PathFinder& paths, ExpectedTraffic& traffic)
      : network_(network), paths_(paths), traffic_(traffic), waiting_(network.nodes.size(), off_tree) {}

  void spread(model::NodeIndex from, model::NodeIndex destination, double packets) {
    while (packets > 0 && from != destination) from = send(from, destination, packets);
  }

  void spread(model::Groups<Demand>::Group demands, model::NodeIndex destination) {
    waiting_[destination] = 0;
    for (const Demand& demand : demands) {
      const auto branch_start = static_cast<std::ptrdiff_t>(tree_.size());
      for (model::NodeIndex node = demand.from; waiting_[node] == off_tree;
           node = paths_.first_hop(node, destination).to) {
        waiting_[node] = 0;
        tree_.push_back(node);
      }
      std::reverse(tree_.begin() + branch_start, tree_.end());
      waiting_[demand.from] += demand.packets;
    }
    for (; !tree_.empty(); tree_.pop_back()) {
      const double packets = std::exchange(waiting_[tree_.back()], off_tree);
      waiting_[send(tree_.back(), destination, packets)] += packets;
    }
    waiting_[destination] = off_tree;
  }

 private:
  static constexpr double off_tree = -1;

  model::NodeIndex send(model::NodeIndex from, model::NodeIndex destination, double packets) {
    const auto [route, to] = paths_.first_hop(from, destination);
    add_hop(network_, from, route, packets, traffic_);
    return to;
  }

  const model::Network& network_;
  const PathFinder& paths_;
  ExpectedTraffic& traffic_;
  std::vector<double> waiting_;
  std::vector<model::NodeIndex> tree_;  ///< Each node after the one that it sends to.
};

void count_hops(const model::Scenario& scenario, const FlowSizes& sizes, ExpectedTraffic& traffic) {
  struct Crossing {
    model::NodeIndex from;
    model::NodeIndex to;
    float forth;
    float back;
  };
  const model::Network& network = scenario.network;
  const PathFinder paths(scenario);
  std::vector<std::array<double, 2>> up_and_down(network.nodes.size());
  std::vector<Crossing> crossings;
  crossings.reserve(network.flows.size());
  for (const model::Flow& flow : network.flows) {
    const std::array<double, 2> packets = sizes.packets(flow);
    traffic.packets += packets[0] + packets[1];
    const auto [from, to] = paths.crossing(flow.from, flow.to, [&](model::NodeIndex node, int end) {
      up_and_down[node][0] += packets[end];
      up_and_down[node][1] += packets[1 - end];
    });
    crossings.push_back({from, to, static_cast<float>(packets[0]), static_cast<float>(packets[1])});
  }
  const model::Groups<Demand> demands(network.nodes.size(), [&](const auto& add) {
    for (const Crossing& crossing : crossings) {
      add(crossing.to, Demand{crossing.from, crossing.forth});
      add(crossing.from, Demand{crossing.to, crossing.back});
    }
  });
  DemandSpreader spreader(network, paths, traffic);
  for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) {
    spreader.spread(node, scenario.dominator_tree[node].dominator, up_and_down[node][0]);
    spreader.spread(scenario.dominator_tree[node].dominator, node, up_and_down[node][1]);
    spreader.spread(demands[node], node);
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
  for (std::size_t link = 0; link < network.links.size(); ++link) {
    for (const unsigned end : {0U, 1U}) {
      const model::Direction way = network.direction(network.links[link], end);
      packet_seconds += traffic.link_hops[link][end] * model::in_seconds(way.delay);
      carry(traffic.link_hops[link][end], way.rate_bps);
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
  ExpectedTraffic traffic;
  traffic.link_hops.resize(scenario.network.links.size());
  traffic.cell_hops.resize(scenario.network.cells.size());
  const FlowSizes sizes(scenario.network);
  (scenario.routing.multipath ? count_hops_flow_by_flow : count_hops)(scenario, sizes, traffic);
  traffic.duration_s = busy_duration(scenario.network, sizes, traffic);
  return traffic;
}

}  // namespace dsb::routing
