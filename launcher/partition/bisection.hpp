#pragma once

#include <cstdint>
#include <vector>

#include "partition/load_graph.hpp"

namespace dsb::launcher {

/// A graph with more vertices than this gets only one attempt at each cut.
inline constexpr std::uint32_t large_graph = 20'000;

/// The part of each vertex, by recursive bisection with METIS. No part is empty, so `parts` is at most the graph's
/// size. `cut_costs` has one entry for each edge, and a half may be `tolerance` heavier than its share.
std::vector<std::uint32_t> bisect_into(const LoadGraph& graph, const std::vector<double>& cut_costs,
                                       std::uint32_t parts, double tolerance);

}  // namespace dsb::launcher
