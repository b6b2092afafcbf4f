#include "plan/pilot.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "console/units.hpp"
#include "launch/federation.hpp"
#include "model/portable_math.hpp"
#include "reader/load_scenario.hpp"
#include "routing/expected_traffic.hpp"
#include "routing/routing.hpp"

namespace dsb::launcher {
namespace {

Results run_quietly(const model::Scenario& scenario, const Partition& cut, base::TransportKind transport) {
  LaunchOptions launch;
  launch.quiet = true;
  launch.config.transport = transport;
  return run_federation(scenario, cut, launch).value();
}

double busy_s(const FederateResult& federate) { return std::max(federate.working_s(), 1e-9); }

class Pilot {
 public:
  explicit Pilot(model::Scenario& scenario)
      : scenario_(scenario),
        stop_(scenario.network.stop),
        cut_(partition(scenario, 1)),
        expected_duration_s_(routing::expected_traffic(scenario).duration_s) {
    for (const PlannedFederate& federate : cut_.federates) load_ += federate.load;
    if (scenario.network.flows.empty()) return;
    first_start_ = std::ranges::min(scenario.network.flows, {}, &model::Flow::start).start;
  }

  Pilot(const Pilot&) = delete;
  Pilot& operator=(const Pilot&) = delete;
  ~Pilot() { scenario_.network.stop = stop_; }

  /// Runs ever longer stretches, as there is no knowing how much work the first holds.
  Measurements measure(std::optional<double> given_wall_s) {
    double wall_s = given_wall_s.value_or(1);
    constexpr double cautious_load_per_s = 1e7;
    const double first_share = wall_s * cautious_load_per_s / std::max(load_, 1.0);
    for (double span_s = first_share < 1 && expected_duration_s_ > 0 ? first_share * expected_duration_s_ : endless_s;
         ;) {
      const Results results = run_for(span_s);
      const double run_s = results.performance.run_s;
      if (scenario_.network.stop == stop_) return of_whole_run(results);
      const double share = share_done(results);
      // The very start of a large run is sparse, and several times slower for each event than the rest.
      if (!given_wall_s && share > 0) wall_s = std::clamp(usual_share * run_s / share, 1.0, longest_s);
      if (share > 0 && run_s >= wall_s / 2) return scaled_up(results, span_s);
      // While flows start and their windows open, the work grows about as the cube of the stretch.
      span_s =
          run_s <= 2 * wall_s * share ? endless_s : span_s * std::clamp(model::math::cbrt(wall_s / run_s), 1.4, 4.0);
    }
  }

 private:
  static constexpr double endless_s = 9e9;
  static constexpr double usual_share = 0.03;
  static constexpr double longest_s = 30;

  Results run_for(double span_s) {
    const model::Time span = span_s < endless_s ? model::Time{std::llround(span_s * 1e9) + 1} : model::never;
    scenario_.network.stop = std::min(stop_, model::after(first_start_, span));
    return run_quietly(scenario_, cut_, base::TransportKind::shm);
  }

  /// Of one federate's expected hops; zero if it has sent none.
  [[nodiscard]] double share_done(const Results& results, std::size_t rank) const {
    const auto hops = static_cast<double>(results.performance.federates[rank].packet_hops);
    return hops / std::max({cut_.federates[rank].hops, hops, 1.0});
  }

  [[nodiscard]] double share_done(const Results& results) const {
    double load = 0;
    for (std::size_t rank = 0; rank < cut_.federates.size(); ++rank) {
      load += share_done(results, rank) * cut_.federates[rank].load;
    }
    return load / load_;
  }

  [[nodiscard]] Measurements as_run(const Results& results) const {
    Measurements measured;
    measured.pilot_s = results.performance.run_s;
    for (std::size_t rank = 0; rank < cut_.federates.size(); ++rank) {
      const FederateResult& federate = results.performance.federates[rank];
      // An outside simulator need not count its events.
      const auto events =
          static_cast<double>(std::max<std::uint64_t>(federate.events > 0 ? federate.events : federate.packet_hops, 1));
      measured.workloads.push_back({cut_.federates[rank], events, events / busy_s(federate)});
    }
    return measured;
  }

  [[nodiscard]] Measurements of_whole_run(const Results& results) const {
    Measurements measured = as_run(results);
    measured.duration_s = std::max(in_seconds(results.end_time - first_start_), 0.0);
    // The results end at `stop`, however much earlier the traffic did.
    if (stop_ != model::never && !results.flows.empty()) {
      const model::Time last = std::ranges::max(results.flows, {}, &FlowResult::completed_at).completed_at;
      measured.duration_s = std::min(measured.duration_s, in_seconds(last - first_start_));
    }
    return measured;
  }

  [[nodiscard]] Measurements scaled_up(const Results& results, double span_s) const {
    Measurements measured = as_run(results);
    measured.pilot_share = share_done(results);
    measured.duration_s = std::max(expected_duration_s_, span_s);
    for (std::size_t rank = 0; rank < cut_.federates.size(); ++rank) {
      const double share = share_done(results, rank);
      measured.workloads[rank].events /= share > 0 ? share : measured.pilot_share;
    }
    return measured;
  }

  model::Scenario& scenario_;
  model::Time stop_;
  Partition cut_;
  double expected_duration_s_;
  double load_ = 0;
  model::Time first_start_{};
};

}  // namespace

Measurements run_pilot(model::Scenario& scenario, std::optional<double> wall_s) {
  return Pilot(scenario).measure(wall_s);
}

double measure_crossing_s(base::TransportKind transport) {
  model::Scenario probe = reader::parse_scenario(R"({
    "nodes": [{"name": "a"}, {"name": "b"}],
    "links": [{"between": ["a", "b"], "rate": "10Gbps", "delay": "2ms"}],
    "flows": [{"from": "a", "to": "b", "bytes": 100000000}],
    "tcp": {"receive_window": 900000}})",
                                                 "probe");
  routing::assign_routes(probe);
  const auto seconds_per_packet = [&](std::uint32_t federates) {
    const Results results = run_quietly(probe, partition(probe, federates), transport);
    double total_s = 0;
    for (const FederateResult& federate : results.performance.federates) total_s += busy_s(federate);
    return total_s / static_cast<double>(results.packet_hops);
  };
  return std::max(seconds_per_packet(2) - seconds_per_packet(1), 0.0) / 2;
}

}  // namespace dsb::launcher
