#include "plan/prediction.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "partition/costs.hpp"
#include "partition/run_time.hpp"
#include "plan/formulas.hpp"

namespace dsb::launcher {
namespace {

/// What one federate has to do.
struct Burden {
  double events = 0;
  double events_per_s = 0;
  double crossing_s = 0;
  double exchanges_s = 0;
  double waiting_s = 0;

  [[nodiscard]] double work_s() const { return events / events_per_s; }
  [[nodiscard]] double busy_s() const { return work_s() + crossing_s + exchanges_s; }
  [[nodiscard]] double total_s() const { return busy_s() + waiting_s; }
};

/// A declared federate keeps its name in every partition, and an engine's federates rank before those declared.
const Workload& workload_of(const PlannedFederate& federate, const std::vector<Workload>& workloads) {
  const auto named = std::find_if(workloads.begin(), workloads.end(),
                                  [&](const Workload& workload) { return workload.federate.name == federate.name; });
  if (named != workloads.end()) return *named;
  return *std::find_if(workloads.begin(), workloads.end(),
                       [&](const Workload& workload) { return workload.federate.engine == federate.engine; });
}

std::vector<Burden> burdens_of(const Partition& partition, const Measurements& measured) {
  std::vector<Burden> burdens;
  for (const PlannedFederate& federate : partition.federates) {
    const Workload& workload = workload_of(federate, measured.workloads);
    const double share = workload.federate.load > 0 ? federate.load / workload.federate.load : 1;
    burdens.push_back({workload.events * share, workload.events_per_s});
  }
  std::vector<model::Time> lookaheads(burdens.size(), model::never);
  for (const Border& border : partition.borders) {
    for (const std::uint32_t rank : {border.first, border.second}) {
      burdens[rank].crossing_s += border.packets * measured.crossing_s;
      lookaheads[rank] = std::min(lookaheads[rank], border.lookahead);
    }
  }
  const unsigned frequency = null_frequency_for(partition.borders);
  for (std::size_t rank = 0; rank < burdens.size(); ++rank) {
    if (lookaheads[rank] == model::never) continue;
    Burden& burden = burdens[rank];
    const double windows = costs::windows(burden.events, measured.duration_s, lookaheads[rank]);
    burden.exchanges_s = windows * frequency * measured.latency_s;
    burden.waiting_s = std::min(costs::jitter(burden.events, windows), burden.events) / burden.events_per_s;
  }
  return burdens;
}

std::optional<WorstPair> find_worst_pair(const Partition& partition, const std::vector<Burden>& burdens,
                                         const Measurements& measured) {
  std::optional<WorstPair> worst;
  if (measured.duration_s <= 0) return worst;
  for (const Border& border : partition.borders) {
    for (const auto& [from, to] : {std::pair(border.first, border.second), std::pair(border.second, border.first)}) {
      const double coupling =
          formulas::coupling_factor(model::in_seconds(border.lookahead), burdens[to].events / measured.duration_s,
                                    measured.latency_s, burdens[to].events_per_s);
      if (worst && worst->coupling <= coupling) continue;
      worst = {partition.federates[from].name,
               partition.federates[to].name,
               border.lookahead,
               border.shortest_link,
               coupling,
               border.field};
    }
  }
  return worst;
}

void count_messages(const Partition& partition, const Measurements& measured, Prediction& prediction) {
  if (partition.borders.empty() || measured.duration_s <= 0) return;
  std::vector<formulas::OutputChannel> channels;
  const unsigned frequency = null_frequency_for(partition.borders);
  model::Time least_lookahead = model::never;
  for (const Border& border : partition.borders) {
    channels.insert(channels.end(), 2, {model::in_seconds(border.lookahead) / frequency});
    least_lookahead = std::min(least_lookahead, border.lookahead);
  }
  prediction.null_messages = formulas::null_messages(channels, measured.duration_s);
  prediction.butterfly_messages =
      formulas::butterfly_messages(prediction.federates, measured.duration_s, model::in_seconds(least_lookahead));
  prediction.overhead_index =
      formulas::overhead_index({{1, measured.medium_weight}}, prediction.null_messages, prediction.federates);
}

/// Each limit with the time that it costs. The dearest counts if it is a tenth of the run.
Limit dearest_limit(std::initializer_list<std::pair<double, Limit>> losses, double run_s) {
  const auto [loss_s, limit] = std::max(losses);
  return loss_s > 0.1 * run_s ? limit : Limit::none;
}

}  // namespace

double Measurements::events() const {
  return std::accumulate(workloads.begin(), workloads.end(), 0.0,
                         [](double sum, const Workload& workload) { return sum + workload.events; });
}

double Measurements::events_per_s() const {
  double work_s = 0;
  for (const Workload& workload : workloads) work_s += workload.events / workload.events_per_s;
  return work_s > 0 ? events() / work_s : 0;
}

Prediction predict(const Partition& partition, const Measurements& measurements) {
  const std::vector<Burden> burdens = burdens_of(partition, measurements);
  Prediction prediction;
  prediction.federates = static_cast<std::uint32_t>(burdens.size());
  prediction.worst_pair = find_worst_pair(partition, burdens, measurements);
  count_messages(partition, measurements, prediction);

  double mean_work_s = 0;
  double each_core_s = 0;
  for (const Burden& burden : burdens) {
    mean_work_s += burden.work_s() / prediction.federates;
    each_core_s += burden.busy_s() / measurements.cores;
  }
  const auto busiest = std::max_element(burdens.begin(), burdens.end(),
                                        [](const Burden& a, const Burden& b) { return a.work_s() < b.work_s(); });
  const Burden& slowest = *std::max_element(burdens.begin(), burdens.end(),
                                            [](const Burden& a, const Burden& b) { return a.total_s() < b.total_s(); });
  prediction.busiest = partition.federates[busiest - burdens.begin()].name;
  prediction.imbalance = mean_work_s > 0 ? busiest->work_s() / mean_work_s : 1;
  prediction.run_s = std::max(slowest.total_s(), each_core_s);
  prediction.limit = dearest_limit({{each_core_s - slowest.total_s(), Limit::cores},
                                    {slowest.work_s() - mean_work_s, Limit::balance},
                                    {slowest.exchanges_s + slowest.waiting_s, Limit::lookahead},
                                    {slowest.crossing_s, Limit::crossing_traffic}},
                                   prediction.run_s);
  return prediction;
}

const Prediction& recommend(const std::vector<Prediction>& predictions) {
  // Another process costs more than this to start.
  constexpr double negligible_s = 0.01;
  const double shortest_s = std::min_element(predictions.begin(), predictions.end(), [](const auto& a, const auto& b) {
                              return a.run_s < b.run_s;
                            })->run_s;
  return *std::find_if(predictions.begin(), predictions.end(), [&](const Prediction& prediction) {
    return prediction.run_s <= worthwhile_speed_up * shortest_s + negligible_s;
  });
}

}  // namespace dsb::launcher
