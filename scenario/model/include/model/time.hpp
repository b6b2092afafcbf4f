#pragma once

#include <cstdint>

#include "base/time.hpp"

namespace dsb::model {

using base::after;
using base::never;
using base::Time;

constexpr double in_seconds(Time time) { return static_cast<double>(time.count()) / 1e9; }

/// How long `bytes` take at `rate_bps`, rounded up.
constexpr Time transmission_time(std::uint64_t bytes, std::uint64_t rate_bps) {
  __extension__ using Wide = unsigned __int128;
  const Wide nanoseconds = (Wide{bytes} * 8'000'000'000U + rate_bps - 1) / rate_bps;
  return nanoseconds >= static_cast<Wide>(never.count()) ? never : Time{static_cast<std::int64_t>(nanoseconds)};
}

}  // namespace dsb::model
