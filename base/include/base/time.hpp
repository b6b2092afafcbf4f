#pragma once

#include <chrono>

namespace dsb::base {

/// Simulated time.
using Time = std::chrono::nanoseconds;
using WallTime = std::chrono::duration<double>;

inline constexpr Time never = Time::max();

/// `time + delay`, saturating at never. Neither may be negative.
constexpr Time after(Time time, Time delay) { return time > never - delay ? never : time + delay; }

}  // namespace dsb::base
