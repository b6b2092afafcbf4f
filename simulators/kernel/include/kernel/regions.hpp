#pragma once

#include <cstdint>
#include <vector>

#include "kernel/calendar.hpp"
#include "model/network.hpp"

namespace dsb::kernel {

/// Groups of nodes, each small enough to stay in cache, that only long links join. A network without such links is one
/// region, which may have lanes. Affects speed only.
struct Regions {
  std::vector<std::uint32_t> of_node;  ///< Its lane if there are several, or else its region.
  std::uint32_t count = 1;
  Time lookahead = never;  ///< No link between two regions is shorter.
  CalendarShape shape;
};

/// A cell stays in one region.
Regions find_regions(const model::Network& network);

}  // namespace dsb::kernel
