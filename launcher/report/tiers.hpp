#pragma once

#include <cstdint>
#include <vector>

#include "model/disjoint_sets.hpp"
#include "model/scenario.hpp"

namespace dsb::launcher {

/// Each node's hops from the nearest host. Empty unless the network is built in tiers, as a data centre is.
std::vector<std::uint8_t> find_tiers(const model::Scenario& scenario);

/// Leaves few enough groups in each tier to draw side by side. `owners` has the federate of each node.
model::DisjointSets group_tiers(const model::Network& network, const std::vector<std::uint8_t>& tiers,
                                const std::vector<std::uint32_t>& owners);

}  // namespace dsb::launcher
