#pragma once

#include <algorithm>
#include <vector>

namespace dsb::launcher {

struct Percentiles {
  double p50 = 0;
  double p90 = 0;
  double p99 = 0;
};

/// The place of a percentile among `count` sorted values, of which there is at least one.
constexpr std::size_t nearest_rank(std::size_t count, std::size_t percent) {
  return std::max<std::size_t>((count * percent + 99) / 100, 1) - 1;
}

/// By nearest rank. All are 0 if there are no values.
inline Percentiles percentiles_of(std::vector<double> values) {
  const auto at = [&](std::size_t percent) {
    const auto place = values.begin() + static_cast<std::ptrdiff_t>(nearest_rank(values.size(), percent));
    std::nth_element(values.begin(), place, values.end());
    return *place;
  };
  return values.empty() ? Percentiles{} : Percentiles{at(50), at(90), at(99)};
}

}  // namespace dsb::launcher
