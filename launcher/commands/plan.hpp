#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "commands/options.hpp"

namespace dsb::launcher {

struct PlanOptions {
  ScenarioOptions scenario;
  std::optional<std::uint32_t> federates;  ///< The most to consider.
  std::optional<std::uint32_t> cores;
  std::string transport = "shm";
  std::string latency;  ///< Empty: measure it.
  std::string pilot;    ///< Empty: by the size of the scenario.
  bool json = false;
};

/// `dsb plan`. Throws schemas::InputError, or RunError if the pilot run fails.
void plan_command(const PlanOptions& options);

}  // namespace dsb::launcher
