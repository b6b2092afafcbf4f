#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "commands/options.hpp"

namespace dsb::launcher {

/// The arguments of `dsb sweep`, as typed. An empty text is an option that was not given.
struct SweepOptions {
  ScenarioOptions scenario;
  std::vector<std::string> variations;
  std::optional<std::uint32_t> seeds;
  std::optional<std::uint32_t> jobs;
  std::optional<std::uint32_t> federates;
  std::string timeout;
  std::string out;
  bool json = false;
};

/// False if a run failed. Throws schemas::InputError, or RunError if it is interrupted.
bool sweep_command(SweepOptions options);

}  // namespace dsb::launcher
