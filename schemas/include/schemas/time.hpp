#pragma once

#include <chrono>

namespace dsb::schemas {

using Time = std::chrono::nanoseconds;

inline constexpr Time never = Time::max();

/// `time + delay`, saturating at never. Neither may be negative.
constexpr Time after(Time time, Time delay) { return time > never - delay ? never : time + delay; }

}  // namespace dsb::schemas
