#pragma once

#include <cstdint>
#include <vector>

#include "partition/load_graph.hpp"

namespace dsb::launcher {

/// The part of each vertex, such that the slowest part should finish soonest. No part is empty, so `parts` is at most
/// the graph's size. Every edge has a delay. `duration_s` is how long the network is busy, in simulated time.
std::vector<std::uint32_t> best_cut(const LoadGraph& graph, std::uint32_t parts, double duration_s);

}  // namespace dsb::launcher
