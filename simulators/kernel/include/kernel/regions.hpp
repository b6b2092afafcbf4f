#pragma once

#include <cstdint>
#include <vector>

#include "kernel/calendar.hpp"
#include "model/network.hpp"

namespace dsb::kernel {

/// Groups of nodes, each small enough to stay in cache, that only long links join. Affects speed only.
struct Regions {
  std::vector<std::uint32_t> of_node;
  std::uint32_t count = 1;
  Time lookahead = never;  ///< No link between two regions is shorter.
  CalendarShape shape;
};

/// A cell stays in one region.
Regions find_regions(const model::Network& network);

}  // namespace dsb::kernel
