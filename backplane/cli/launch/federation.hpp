#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>

#include "partition/partition.hpp"
#include "results/results.hpp"
#include "schemas/scenario.hpp"

namespace dsb::cli {

/// The federation started and did not finish. The message names the first cause.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct LaunchOptions {
  std::string sync = "auto";
  std::string transport = "shm";
  bool quiet = false;  ///< No progress and no warnings.
  /// When set-up began, for `Performance::setup_s`.
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
  /// Called once every federate has its part. From then on the scenario's routes are not read, and may be freed.
  std::function<void()> handed_over;
};

/// Starts the federates of a prepared scenario, supervises them and merges their reports. There are results only where
/// federate 0 ran, which is here unless the options name other federates. Throws RunError, or model::InputError if the
/// registrations conflict or a program is missing.
std::optional<Results> run_federation(const model::Scenario& scenario, const Partition& partition,
                                      const LaunchOptions& options);

}  // namespace dsb::cli
