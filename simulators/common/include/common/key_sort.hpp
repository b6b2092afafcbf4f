#pragma once

#include <cstdint>
#include <vector>

namespace dsb::sim {

/// A rank to sort by, and the index of the thing that has it.
using SortKey = std::uint64_t;

constexpr SortKey make_key(std::uint32_t rank, std::uint32_t index) { return SortKey{rank} << 32U | index; }
constexpr std::uint32_t rank_of(SortKey key) { return static_cast<std::uint32_t>(key >> 32U); }
constexpr std::uint32_t index_of(SortKey key) { return static_cast<std::uint32_t>(key); }

/// Sorts by rank. Fastest when the ranks are spread over all 32 bits.
void sort_keys(std::vector<SortKey>& keys, std::vector<SortKey>& scratch);

}  // namespace dsb::sim
