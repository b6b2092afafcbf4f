#include "launch/federation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "backplane/run_setup.hpp"
#include "base/process.hpp"
#include "console/messages.hpp"
#include "console/progress.hpp"
#include "launch/programs.hpp"
#include "launch/supervisor.hpp"
#include "partition/digest.hpp"
#include "results/merge.hpp"
#include "schemas/input_error.hpp"
#include "traces/follow.hpp"
#include "traces/trace_store.hpp"

namespace dsb::launcher {
namespace {

constexpr std::size_t max_federates_per_launcher = 1024;

std::vector<base::Rank> ranks_to_start(const Partition& partition, const LaunchOptions& options) {
  std::vector<base::Rank> ranks = options.ranks;
  if (ranks.empty()) {
    ranks.resize(partition.federates.size());
    std::iota(ranks.begin(), ranks.end(), 0);
  }
  if (ranks.size() <= max_federates_per_launcher) return ranks;
  throw schemas::InputError(fmt::format("{} federates are more than the {} that one launcher starts; lower -n",
                                        ranks.size(), max_federates_per_launcher));
}

base::Config shared_config(const model::Scenario& scenario, const Partition& partition, const LaunchOptions& options) {
  base::Config config = options.config;
  config.names.clear();
  for (const PlannedFederate& federate : partition.federates) config.names.push_back(federate.name);
  config.stop = scenario.network.stop;
  config.launcher_pid = ::getpid();
  if (config.token.empty()) config.token = backplane::make_token();
  // It reads the whole network, and only another launcher or a recording could differ.
  const bool compared = !options.ranks.empty() || !config.recording.empty() || !config.master.empty();
  if (compared) config.digest = run_digest(scenario, partition);
  return config;
}

std::uint64_t bytes_to_receive(const model::Scenario& scenario, const Partition& partition,
                               const std::vector<base::Rank>& ranks) {
  std::uint64_t bytes = 0;
  for (const model::Flow& flow : scenario.network.flows) {
    if (!std::binary_search(ranks.begin(), ranks.end(), partition.owners[flow.to])) continue;
    bytes += std::min(flow.bytes, ~bytes);
  }
  return bytes;
}

/// One run, as one launcher sees it.
class Launch {
 public:
  Launch(const model::Scenario& scenario, const Partition& partition, const LaunchOptions& options)
      : scenario_(scenario),
        partition_(partition),
        options_(options),
        ranks_(ranks_to_start(partition, options)),
        config_(shared_config(scenario, partition, options)),
        progress_(config_.names, ranks_, config_.stop, bytes_to_receive(scenario, partition, ranks_), WallClock::now()),
        merger_(scenario, partition) {}

  std::optional<Results> run() {
    supervise(checked_commands());
    if (ranks_.front() != 0) return std::nullopt;
    Results results = merger_.finish();
    for (const std::string& warning : merger_.warnings()) warn(warning);
    Performance& performance = results.performance;
    performance.sync = base::name_of(config_.sync);
    performance.transport = base::name_of(config_.transport);
    performance.setup_s = setup_.count();
    performance.peak_rss_mib += in_mebibytes(base::peak_resident_bytes());
    performance.starved_s = starved_.count();
    performance.consensus = std::move(consensus_);
    results.traces = std::move(traces_);
    results.journeys = follow_packets(scenario_, partition_, results);
    results.warnings = std::move(warnings_);
    return results;
  }

 private:
  /// Refuses what can be refused before anything starts.
  std::vector<Command> checked_commands() {
    std::vector<Command> commands;
    for (const base::Rank rank : ranks_) {
      commands.push_back(federate_command(scenario_, partition_.federates[rank]));
      commands.back().by_hand = std::ranges::count(options_.by_hand, rank) != 0;
      config_.rank = rank;
      if (config_.sync == base::SyncKind::ideal) backplane::check_recording(config_);
    }
    return commands;
  }

  void supervise(const std::vector<Command>& commands) {
    ProgressDisplay display(options_.began);
    const auto on_status = [this](base::Rank rank, const backplane::Status& status) { hear(rank, status); };
    const auto on_tick = [&] {
      if (!options_.quiet && options_.shows_progress) display.update(progress_, WallClock::now());
    };
    Supervisor supervisor({on_status, on_tick}, config_, options_.with_guardian);
    for (std::size_t index = 0; index < ranks_.size(); ++index) {
      config_.rank = ranks_[index];
      const auto prepare = [&](int status) {
        return hand_over(scenario_, partition_, config_, commands[index], status);
      };
      if (commands[index].by_hand) {
        supervisor.await(config_.rank, config_.names[config_.rank], prepare);
      } else {
        supervisor.start(config_.rank, config_.names[config_.rank], prepare);
      }
    }
    if (options_.handed_over) options_.handed_over();
    supervisor.wait();
    starved_ = supervisor.time_starved();
  }

  void hear(base::Rank rank, const backplane::Status& status) {
    const WallClock::time_point now = WallClock::now();
    progress_.hear(rank, status, now);
    if (const auto* warning = std::get_if<backplane::Warning>(&status)) warn(warning->text);
    if (const auto* report = std::get_if<backplane::Report>(&status)) merger_.add(*report);
    if (const auto* block = std::get_if<backplane::TraceBlock>(&status)) traces_->add(*block);
    if (const auto* running = std::get_if<backplane::Running>(&status); running != nullptr && rank == 0) {
      setup_ = now - options_.began;
      consensus_ = backplane::reach_consensus(running->manifests);
    }
  }

  void warn(const std::string& text) {
    if (scenario_.expects(text) || !warned_.insert(text).second) return;
    warnings_.push_back(text);
    if (!options_.quiet) tell("warning", text);
  }

  const model::Scenario& scenario_;
  const Partition& partition_;
  const LaunchOptions& options_;
  std::vector<base::Rank> ranks_;
  base::Config config_;
  Progress progress_;
  Merger merger_;
  std::shared_ptr<TraceStore> traces_ = std::make_shared<TraceStore>();
  backplane::Consensus consensus_;
  base::WallTime setup_{};
  base::WallTime starved_{};
  std::set<std::string> warned_;
  std::vector<std::string> warnings_;  ///< The warnings in the order in which they came.
};

}  // namespace

std::optional<Results> run_federation(const model::Scenario& scenario, const Partition& partition,
                                      const LaunchOptions& options) {
  return Launch(scenario, partition, options).run();
}

}  // namespace dsb::launcher
