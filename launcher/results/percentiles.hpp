#pragma once

#include <algorithm>
#include <vector>

namespace dsb::launcher {

struct Percentiles {
  double p50 = 0;
  double p90 = 0;
  double p99 = 0;
};

/// By nearest rank. All are 0 if there are no values.
inline Percentiles percentiles_of(std::vector<double> values) {
  const auto at = [&](std::size_t percent) {
    const auto place = values.begin() + static_cast<std::ptrdiff_t>((values.size() * percent + 99) / 100 - 1);
    std::nth_element(values.begin(), place, values.end());
    return *place;
  };
  return values.empty() ? Percentiles{} : Percentiles{at(50), at(90), at(99)};
}

}  // namespace dsb::launcher
