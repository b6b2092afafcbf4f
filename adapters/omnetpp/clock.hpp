// OMNeT++ counts ticks of its `simtime-resolution`, which may be finer or coarser than the backplane's nanoseconds.
#pragma once

#include <fmt/core.h>
#include <omnetpp.h>

#include <dsb/federate.hpp>
#include <limits>

namespace dsb::omnetpp_adapter {

namespace opp = ::omnetpp;

inline constexpr std::int64_t nanoseconds_per_second = 1'000'000'000;
inline constexpr std::int64_t last_tick = std::numeric_limits<std::int64_t>::max();

inline std::int64_t saturated_product(std::int64_t left, std::int64_t right) {
  std::int64_t product = 0;
  return __builtin_mul_overflow(left, right, &product) ? last_tick : product;
}

/// The nanosecond in which a time falls.
inline Time to_nanoseconds(const opp::SimTime& time) {
  const std::int64_t scale = opp::SimTime::getScale();
  return Time(scale >= nanoseconds_per_second ? time.raw() / (scale / nanoseconds_per_second)
                                              : saturated_product(time.raw(), nanoseconds_per_second / scale));
}

/// The first tick at or after a time, or the last that there is.
inline std::int64_t first_tick_from(Time time) {
  const std::int64_t scale = opp::SimTime::getScale();
  if (scale >= nanoseconds_per_second) return saturated_product(time.count(), scale / nanoseconds_per_second);
  const std::int64_t tick = nanoseconds_per_second / scale;
  return time.count() / tick + (time.count() % tick != 0 ? 1 : 0);
}

inline opp::SimTime from_ticks(std::int64_t ticks) { return opp::SimTime().setRaw(ticks); }

inline opp::SimTime to_simtime(Time time) {
  const std::int64_t ticks = first_tick_from(time);
  if (ticks != last_tick) return from_ticks(ticks);
  throw Error(DSB_REFUSED, fmt::format("OMNeT++'s clock cannot reach {} s; set a coarser simtime-resolution",
                                       time.count() / nanoseconds_per_second));
}

/// The unit of the items that hold ticks, so that the consensus refuses federates with different resolutions.
inline std::string tick_unit() { return fmt::format("1e{} s", opp::SimTime::getScaleExp()); }

}  // namespace dsb::omnetpp_adapter
