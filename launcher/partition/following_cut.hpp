#pragma once

#include <cstdint>
#include <vector>

#include "partition/pools.hpp"

namespace dsb::launcher {

/// Cuts the pool `follower` along the cut of the pool `leader`, whose vertices are in `leader_parts`. Each connected
/// piece of it gets the part of the leader with which it exchanges the most packets, or part 0 if it has no link to the
/// leader. Returns the part of each vertex. Parts may be empty.
std::vector<std::uint32_t> following_cut(const model::Network& network, const routing::ExpectedTraffic& traffic,
                                         const Pools& pools, std::size_t follower, std::size_t leader,
                                         const std::vector<std::uint32_t>& leader_parts);

}  // namespace dsb::launcher
