#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <vector>

#include "base/federation.hpp"
#include "model/scenario.hpp"
#include "partition/partition.hpp"
#include "results/results.hpp"
#include "results/run_error.hpp"

namespace dsb::launcher {

struct LaunchOptions {
  /// The launcher fills in `rank`, `names`, `stop`, `digest` and `launcher_pid`, and `token` if it is empty.
  base::Config config;
  std::vector<base::Rank> ranks;    ///< The federates to start here, ascending. Empty means all.
  std::vector<base::Rank> by_hand;  ///< Those that the user starts.
  bool quiet = false;               ///< No progress and no warnings.
  bool shows_progress = true;
  bool with_guardian = true;  ///< See `Children`.
  /// When set-up began, for `Performance::setup_s`.
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
  /// Called once every federate has its part. From then on the scenario's routes are not read, and may be freed.
  /// Without federate 0, neither are its network and its names.
  std::function<void()> handed_over;
};

/// Starts the federates of a prepared scenario, supervises them and merges their reports. There are results only where
/// federate 0 ran, which is here unless the options name other federates. Throws RunError, or schemas::InputError if
/// the registrations conflict or a program is missing.
std::optional<Results> run_federation(const model::Scenario& scenario, const Partition& partition,
                                      const LaunchOptions& options);

}  // namespace dsb::launcher
