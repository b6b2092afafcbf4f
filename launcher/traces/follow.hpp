#pragma once

#include <vector>

#include "model/scenario.hpp"
#include "partition/partition.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

/// One for each of the scenario's traces that follows a packet. Throws std::system_error.
std::vector<Journey> follow_packets(const model::Scenario& scenario, const Partition& partition,
                                    const Results& results);

}  // namespace dsb::launcher
