#include "report/trace_plots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <nlohmann/json.hpp>
#include <ranges>

#include "console/units.hpp"
#include "traces/columns.hpp"

namespace dsb::launcher {
namespace {

constexpr std::size_t max_curves = 8;
constexpr std::int64_t max_curve_steps = 300;

/// How the intervals of one step become points.
enum class Thinning : std::uint8_t { extremes, mean, running_total };

struct PlottedMeasure {
  model::Trace::Kind kind;
  std::string_view column;
  std::string_view plot;  ///< The page has a title and a unit for it.
  Thinning thinning;
};

constexpr std::array<PlottedMeasure, 9> plotted_measures{{
    {model::Trace::Kind::flow, "window_bytes", "window", Thinning::extremes},
    {model::Trace::Kind::link, "peak_queue_packets", "queue", Thinning::extremes},
    {model::Trace::Kind::flow, "rtt_s", "rtt", Thinning::extremes},
    {model::Trace::Kind::flow, "goodput_bps", "goodput", Thinning::mean},
    {model::Trace::Kind::link, "throughput_bps", "throughput", Thinning::mean},
    {model::Trace::Kind::link, "drops", "drops", Thinning::running_total},
    {model::Trace::Kind::link, "marks", "marks", Thinning::running_total},
    {model::Trace::Kind::cell, "airtime", "airtime", Thinning::mean},
    {model::Trace::Kind::cell, "collisions", "collisions", Thinning::running_total},
}};

class Curve {
 public:
  Curve(const PlottedMeasure& measure, std::int64_t intervals)
      : thinning_(measure.thinning), intervals_in_step_(intervals / max_curve_steps + 1) {
    const std::vector<std::string_view>& columns = trace_tables()[static_cast<std::size_t>(measure.kind)].measures;
    column_ = std::ranges::find(columns, measure.column) - columns.begin();
  }

  void add(const TraceInterval& interval, const Measures& measures) {
    const std::optional<double>& value = measures[column_];
    if (!value) return;
    const Point point{in_seconds(interval.end), *value};
    if (taken_ == 0) begin_s_ = in_seconds(interval.begin);
    if (taken_ == 0 || point[1] < lowest_[1]) lowest_ = point;
    if (taken_ == 0 || point[1] > highest_[1]) highest_ = point;
    end_s_ = point[0];
    total_ += thinning_ == Thinning::mean ? *value * in_seconds(interval.end - interval.begin) : *value;
    if (++taken_ == intervals_in_step_) end_step();
  }

  /// Each a time in seconds, and a value.
  nlohmann::json finish() {
    if (taken_ != 0) end_step();
    return points_;
  }

 private:
  using Point = std::array<double, 2>;

  void end_step() {
    taken_ = 0;
    if (thinning_ == Thinning::extremes) {
      points_.push_back(std::min(lowest_, highest_));
      if (lowest_ != highest_) points_.push_back(std::max(lowest_, highest_));
    } else {
      points_.push_back(
          {end_s_, thinning_ == Thinning::mean ? std::exchange(total_, 0) / (end_s_ - begin_s_) : total_});
    }
    // Samples may go on after the run's end time, and so be more than were expected.
    if (points_.size() % (2 * max_curve_steps) <= 1 && points_.size() > 1) intervals_in_step_ *= 2;
  }

  Thinning thinning_;
  std::int64_t intervals_in_step_;
  std::size_t column_ = 0;
  std::vector<Point> points_;
  // Of the step that is being gathered.
  std::int64_t taken_ = 0;
  double begin_s_ = 0;
  double end_s_ = 0;
  Point lowest_{};
  Point highest_{};
  double total_ = 0;
};

/// The links and cells that dropped most and then carried most come first, and the flows that delivered most.
std::vector<std::size_t> ranked_traces(const model::Network& network, const Results& results, model::Trace::Kind kind) {
  std::vector<std::size_t> ranked;
  for (std::size_t index = 0; index < network.traces.size(); ++index) {
    if (network.traces[index].kind == kind) ranked.push_back(index);
  }
  if (ranked.size() <= max_curves) return ranked;
  std::ranges::stable_sort(ranked, std::greater(), [&](std::size_t index) {
    const model::Trace& trace = network.traces[index];
    if (kind == model::Trace::Kind::flow)
      return std::pair(std::uint64_t{0}, results.flows[trace.flow()].bytes_delivered);
    const ChannelResult& totals = kind == model::Trace::Kind::link
                                      ? results.link_channels[trace.subject]
                                      : results.cell_channels[static_cast<std::size_t>(cell_of(network, trace).id)];
    return std::pair(totals.drops, totals.bytes);
  });
  return ranked;
}

std::string curve_name(const model::Scenario& scenario, const model::Trace& trace) {
  if (trace.kind == model::Trace::Kind::cell) return cell_of(scenario.network, trace).name;
  const auto [from, to] = ends_of(scenario.network, trace);
  return fmt::format("{}{} → {}", trace.kind == model::Trace::Kind::flow ? fmt::format("{}: ", trace.flow()) : "",
                     scenario.node_names[from], scenario.node_names[to]);
}

}  // namespace

nlohmann::json trace_plots(const model::Scenario& scenario, const Results& results) {
  const model::Network& network = scenario.network;
  std::array<std::vector<std::size_t>, plotted_measures.size()> ranked;
  std::vector<std::map<std::size_t, Curve>> curves(network.traces.size());  // By trace, and then by measure.
  for (std::size_t measure = 0; measure < ranked.size(); ++measure) {
    ranked[measure] = ranked_traces(network, results, plotted_measures[measure].kind);
    for (const std::size_t index : ranked[measure] | std::views::take(max_curves)) {
      const model::Trace& trace = network.traces[index];
      const model::Time length = std::min(trace.stop, end_of_subject(trace, results)) - trace.start;
      curves[index].try_emplace(measure, plotted_measures[measure], std::max<std::int64_t>(length / trace.every, 0));
    }
  }
  for_each_interval(network, results, [&](const TraceInterval& interval) {
    if (curves[interval.trace].empty()) return;
    const Measures measures = measures_of(scenario, interval);
    for (auto& [measure, curve] : curves[interval.trace]) curve.add(interval, measures);
  });
  auto plots = nlohmann::json::array();
  for (std::size_t measure = 0; measure < ranked.size(); ++measure) {
    auto drawn = nlohmann::json::array();
    for (const std::size_t index : ranked[measure] | std::views::take(max_curves)) {
      drawn.push_back(
          {{"name", curve_name(scenario, network.traces[index])}, {"points", curves[index].at(measure).finish()}});
    }
    if (drawn.empty()) continue;
    plots.push_back({{"measure", plotted_measures[measure].plot},
                     {"curves", drawn},
                     {"curves_left_out", ranked[measure].size() - drawn.size()}});
  }
  return plots;
}

}  // namespace dsb::launcher
