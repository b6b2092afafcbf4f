#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "sweep/grid.hpp"
#include "sweep/run_folder.hpp"

namespace dsb::launcher {

struct Schedule {
  ScenarioOptions scenario;
  std::filesystem::path folder;
  bool resumable = false;
  std::uint32_t jobs = 1;
  std::uint32_t federates = 1;
  std::optional<model::Time> timeout;
  /// It shows the progress, waits for the runs that other processes hold, and takes over those that they drop.
  bool leads = true;
};

/// Makes each run that the folder lacks. The leader gets the outcome of every run. Throws
/// RunError if it is interrupted.
std::vector<Outcome> make_runs(const Grid& grid, const Schedule& schedule);

}  // namespace dsb::launcher
