#include "traces/columns.hpp"

#include <fmt/core.h>

#include <cmath>

#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

/// The ways in which a value is shown.
struct IntervalValues {
  const TraceInterval& interval;

  [[nodiscard]] double level(std::size_t place) const { return static_cast<double>(interval.after[place]); }
  [[nodiscard]] double growth(std::size_t place) const {
    return static_cast<double>(interval.after[place] - interval.before[place]);
  }
  [[nodiscard]] double width_ns() const { return static_cast<double>((interval.end - interval.begin).count()); }
  [[nodiscard]] double bits_per_second(std::size_t place) const { return std::round(growth(place) * 8e9 / width_ns()); }
};

std::optional<double> known_if(bool known, double value) { return known ? std::optional(value) : std::nullopt; }

Measures flow_measures(const model::Scenario& scenario, const model::Trace& trace, const IntervalValues& values) {
  using namespace model::flow_trace;
  const model::Network& network = scenario.network;
  const auto is_seen = [&](model::NodeIndex node) {
    return scenario.placements[node].engine != model::Engine::outside;
  };
  const auto [from, to] = ends_of(network, trace);
  const bool tcp = network.behaviours[network.flows[trace.flow()].behaviour].protocol == model::Protocol::tcp;
  return {known_if(values.level(window) != 0, values.level(window)),
          known_if(values.level(threshold) != 0, values.level(threshold)),
          known_if(values.level(window) != 0, values.level(in_flight)),
          known_if(values.level(round_trip_ns) != 0, values.level(round_trip_ns) / 1e9),
          known_if(is_seen(to), values.bits_per_second(bytes_delivered)),
          known_if(tcp && is_seen(from), values.growth(retransmissions))};
}

}  // namespace

const std::array<TraceTable, 3>& trace_tables() {
  using Kind = model::Trace::Kind;
  static const std::array<TraceTable, 3> tables{{
      {Kind::link,
       "trace_links.csv",
       "link,from,to",
       {"queue_packets", "peak_queue_packets", "throughput_bps", "drops", "marks"}},
      {Kind::flow,
       "trace_flows.csv",
       "flow,from,to",
       {"window_bytes", "threshold_bytes", "in_flight_bytes", "rtt_s", "goodput_bps", "retransmissions"}},
      {Kind::cell, "trace_cells.csv", "cell", {"airtime", "collisions", "throughput_bps", "drops"}},
  }};
  return tables;
}

Measures measures_of(const model::Scenario& scenario, const TraceInterval& interval) {
  const model::Trace& trace = scenario.network.traces[interval.trace];
  const IntervalValues values{interval};
  if (trace.kind == model::Trace::Kind::flow) return flow_measures(scenario, trace, values);
  if (trace.kind == model::Trace::Kind::link) {
    using namespace model::link_trace;
    return {values.level(queue), values.level(peak_queue), values.bits_per_second(bytes), values.growth(drops),
            values.growth(marks)};
  }
  using namespace model::cell_trace;
  return {std::round(values.growth(airtime_ns) * 1e6 / values.width_ns()) / 1e6, values.growth(collisions),
          values.bits_per_second(bytes), values.growth(drops)};
}

std::array<model::NodeIndex, 2> ends_of(const model::Network& network, const model::Trace& trace) {
  const std::array<model::NodeIndex, 2> ends =
      trace.kind == model::Trace::Kind::link
          ? network.links[trace.subject / 2].ends
          : std::array{network.flows[trace.flow()].from, network.flows[trace.flow()].to};
  return trace.is_reverse() ? std::array{ends[1], ends[0]} : ends;
}

const model::Cell& cell_of(const model::Network& network, const model::Trace& trace) {
  return network.cells[trace.subject - model::channel_of(model::CellId{0})];
}

std::string title_of(const model::Scenario& scenario, const model::Trace& trace) {
  if (trace.kind == model::Trace::Kind::cell) return "cell " + schemas::quote(cell_of(scenario.network, trace).name);
  const auto [from, to] = ends_of(scenario.network, trace);
  return fmt::format("{} {} from {} to {}", trace.kind == model::Trace::Kind::link ? "link" : "flow", trace.subject / 2,
                     schemas::quote(scenario.node_names[from]), schemas::quote(scenario.node_names[to]));
}

}  // namespace dsb::launcher
