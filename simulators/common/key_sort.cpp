#include "common/key_sort.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

namespace dsb::sim {
namespace {

/// Gives up, returning false, after `budget` moves.
bool insertion_sort(std::vector<SortKey>& keys, std::size_t budget) {
  for (std::size_t next = 1; next < keys.size(); ++next) {
    const SortKey key = keys[next];
    if (key >= keys[next - 1]) continue;
    std::size_t hole = next;
    for (; hole > 0 && key < keys[hole - 1]; --hole) keys[hole] = keys[hole - 1];
    keys[hole] = key;
    if (next - hole > budget) return false;
    budget -= next - hole;
  }
  return true;
}

/// Orders the keys by their top two digits of `Bits` bits. Unlike comparisons, this mispredicts no branches.
template <unsigned Bits>
void radix_sort(std::vector<SortKey>& keys, std::vector<SortKey>& scratch) {
  constexpr std::size_t digits = std::size_t{1} << Bits;
  const auto high = [](SortKey key) { return key >> (64 - Bits); };
  const auto low = [](SortKey key) { return (key >> (64 - 2 * Bits)) % digits; };
  std::array<std::uint32_t, digits> high_place{};
  std::array<std::uint32_t, digits> low_place{};
  for (const SortKey key : keys) {
    ++high_place[high(key)];
    ++low_place[low(key)];
  }
  std::uint32_t high_total = 0;
  std::uint32_t low_total = 0;
  for (std::size_t digit = 0; digit < digits; ++digit) {
    high_total += std::exchange(high_place[digit], high_total);
    low_total += std::exchange(low_place[digit], low_total);
  }
  if (scratch.size() < keys.size()) scratch.resize(keys.size());
  for (const SortKey key : keys) scratch[low_place[low(key)]++] = key;
  for (std::size_t index = 0; index < keys.size(); ++index) keys[high_place[high(scratch[index])]++] = scratch[index];
}

}  // namespace

void sort_keys(std::vector<SortKey>& keys, std::vector<SortKey>& scratch) {
  // Enough digits that few keys share both, which leaves the insertion sort little to do.
  if (keys.size() > 2048) {
    radix_sort<10>(keys, scratch);
  } else if (keys.size() > 128) {
    radix_sort<7>(keys, scratch);
  } else if (keys.size() > 12) {
    radix_sort<5>(keys, scratch);
  }
  if (!insertion_sort(keys, 64 + 8 * keys.size())) std::sort(keys.begin(), keys.end());
}

}  // namespace dsb::sim
