#pragma once

#include <vector>

#include "partition/partition.hpp"

namespace dsb::launcher {

/// Roughly how long federates take to start and run on `processors`, from their loads and borders alone. It is
/// infinite for a split that must not be tried there. `duration_s` is how long the network is busy, in simulated time.
/// `in_pairs` says that they were cut to take turns two by two.
double estimated_run_s(const std::vector<PlannedFederate>& federates, const std::vector<Border>& borders,
                       double duration_s, double processors, bool in_pairs);

/// The default number of null messages for each lookahead.
unsigned null_frequency_for(const std::vector<Border>& borders);

}  // namespace dsb::launcher
