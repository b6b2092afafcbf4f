#pragma once

#include <vector>

#include "base/federation.hpp"
#include "commands/run.hpp"
#include "launch/mpi_job.hpp"
#include "partition/partition.hpp"

/// What the arguments and environment of `dsb run` mean. Everything here throws schemas::InputError.
namespace dsb::launcher {

struct RunSettings {
  base::Config config;
  std::optional<MpiPlace> mpi;
};

/// Needs no scenario, so that a slip in the arguments is refused before a large one is loaded.
RunSettings settle(const RunOptions& options);

/// Cuts the scenario into as many federates as were asked for, or else as should be fastest on this host. Launchers
/// that share a run are always told how many.
Partition partition_for_run(const model::Scenario& scenario, const RunOptions& options, const RunSettings& settings);

/// The federates that this launcher starts, ascending. Empty means all.
std::vector<base::Rank> own_ranks(const RunOptions& options, const RunSettings& settings, const Partition& partition);

/// The federates that the user starts.
std::vector<base::Rank> ranks_by_hand(const RunOptions& options, const Partition& partition);

}  // namespace dsb::launcher
