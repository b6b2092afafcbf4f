#include "commands/plan.hpp"

#include <algorithm>
#include <set>

#include "backplane/run_setup.hpp"
#include "base/processors.hpp"
#include "console/messages.hpp"
#include "console/units.hpp"
#include "plan/pilot.hpp"
#include "plan/presentation.hpp"

namespace dsb::launcher {
namespace {

/// Up to `most`: the fewest possible, the powers of two, the cores, what `dsb run` would choose, and `most` itself.
std::vector<Prediction> predict_candidates(const model::Scenario& scenario, const Measurements& measured,
                                           std::uint32_t most) {
  const auto chosen = static_cast<std::uint32_t>(fastest_partition(scenario, measured.cores).federates.size());
  std::set<std::uint32_t> candidates{most, std::min(measured.cores, most), std::min(chosen, most)};
  for (std::uint64_t count = 1; count < most; count *= 2) candidates.insert(static_cast<std::uint32_t>(count));
  std::vector<Prediction> predictions;
  for (const std::uint32_t wanted : candidates) {
    if (!predictions.empty() && wanted <= predictions.back().federates) continue;
    const Partition cut = partition(scenario, wanted);
    if (predictions.empty() || cut.federates.size() > predictions.back().federates) {
      predictions.push_back(predict(cut, measured));
    }
    if (cut.federates.size() < wanted) break;
  }
  return predictions;
}

}  // namespace

void plan_command(const PlanOptions& options) {
  const base::TransportKind transport = base::transport_named(options.transport).value();
  const std::optional<model::Time> pilot_time = positive_time("--pilot", options.pilot);
  const std::optional<model::Time> given_latency = positive_time("--latency", options.latency);
  model::Scenario scenario = prepare_scenario(options.scenario);
  if (!scenario.network.messaging.hosts.empty()) {
    tell("note", "the plan leaves out the time that engines and applications spend waiting for each other");
  }
  for (const std::string& note : scenario.notes) tell("note", note);

  Measurements measured = run_pilot(scenario, pilot_time ? std::optional(in_seconds(*pilot_time)) : std::nullopt);
  measured.latency_s = given_latency ? in_seconds(*given_latency) : backplane::measure_latency(transport).count();
  measured.crossing_s = measure_crossing_s(transport);
  // The weights that the overhead index's authors suggest for shared memory and for a network.
  measured.medium_weight = transport == base::TransportKind::shm ? 1 : 10;
  measured.cores = options.cores.value_or(base::usable_processors());

  const std::uint32_t most = options.federates.value_or(std::max(measured.cores, 8U));
  const Plan plan{options.transport, measured, predict_candidates(scenario, measured, most)};
  print(options.json ? plan_json(plan, scenario) : plan_text(plan, scenario));
}

}  // namespace dsb::launcher
