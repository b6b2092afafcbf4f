// Table 1 of Varga, Sekercioglu and Egan, "A Practical Efficiency Criterion for the Null Message Algorithm", for two
// federates, with further rows that take the coupling factor higher.

#include <fmt/core.h>

#include <array>
#include <filesystem>

#include "measure.hpp"
#include "queueing_network.hpp"

namespace dsb::rtikit::bench {
namespace {

struct Experiment {
  unsigned queues;
  int lookahead_s;
  const char* paper_density;  ///< As JSON.
  const char* paper_efficiency;
};

constexpr std::array<Experiment, 9> experiments{{{5, 1, "5.81", "0.43"},
                                                 {5, 2, "5.80", "0.62"},
                                                 {5, 5, "5.76", "0.92"},
                                                 {20, 1, "21.66", "0.63"},
                                                 {20, 2, "21.62", "0.79"},
                                                 {20, 5, "21.59", "0.94"},
                                                 {50, 10, "null", "null"},
                                                 {100, 20, "null", "null"},
                                                 {200, 50, "null", "null"}}};

double median_run_time(const cqn::Model& model, Config config, SyncKind sync, std::uint64_t fingerprint) {
  config.sync = sync;
  std::vector<double> runs(3);
  for (double& run : runs) {
    const cqn::Totals totals = cqn::simulate(model, config);
    if (totals.fingerprint != fingerprint) throw Error(fmt::format("sync {} changed the answer", name_of(sync)));
    run = totals.run_time.count();
  }
  return median(runs);
}

std::string run_experiment(const Experiment& experiment, double latency_s, const std::string& folder) {
  const cqn::Model model{experiment.queues, std::chrono::seconds{experiment.lookahead_s}};
  // About two million events.
  const int simulated_s = 1'000'000 / static_cast<int>(experiment.queues);
  Config alone;
  alone.stop = std::chrono::seconds{simulated_s};
  Config live = alone;
  live.names = {"a", "b"};
  Config recorded = live;
  recorded.recording = folder;

  const cqn::Totals totals = cqn::simulate(model, recorded);
  const double sequential = median_run_time(model, alone, SyncKind::automatic, totals.fingerprint);
  const double ideal = median_run_time(model, recorded, SyncKind::ideal, totals.fingerprint);
  const double null = median_run_time(model, live, SyncKind::null, totals.fingerprint);
  const double butterfly = median_run_time(model, live, SyncKind::butterfly, totals.fingerprint);
  const double automatic = median_run_time(model, live, SyncKind::automatic, totals.fingerprint);

  const auto events = static_cast<double>(totals.events);
  const double density = events / simulated_s / 2;
  const double lambda = experiment.lookahead_s * density / (latency_s * events / sequential);
  return fmt::format(R"({{"k": {}, "lookahead_s": {}, "event_density": {:.2f}, "paper_event_density": {}, )"
                     R"("events_per_s": {:.0f}, "lambda": {:.2f}, "speedup_ideal": {:.2f}, "speedup_null": {:.2f}, )"
                     R"("speedup_butterfly": {:.2f}, "speedup_auto": {:.2f}, "null_over_ideal": {:.2f}, )"
                     R"("paper_null_over_ideal": {}}})",
                     experiment.queues, experiment.lookahead_s, density, experiment.paper_density, events / sequential,
                     lambda, sequential / ideal, sequential / null, sequential / butterfly, sequential / automatic,
                     ideal / null, experiment.paper_efficiency);
}

}  // namespace

void print_queueing_network() {
  const double latency_s = measure_latency(TransportKind::shm).count();
  const std::filesystem::path folder = std::filesystem::temp_directory_path() / ("dsb-recording-" + make_token());
  std::string rows;
  for (const Experiment& experiment : experiments) {
    rows += (rows.empty() ? "\n  " : ",\n  ") + run_experiment(experiment, latency_s, folder);
  }
  std::filesystem::remove_all(folder);
  fmt::print("{{\"latency_us\": {:.3f}, \"rows\": [{}]}}\n", 1e6 * latency_s, rows);
}

}  // namespace dsb::rtikit::bench
