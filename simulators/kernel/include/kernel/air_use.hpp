#pragma once

#include <cstdint>

#include "kernel/probe.hpp"
#include "kernel/tally.hpp"

namespace dsb::kernel {

/// What a cell's radios have done with the air. This header is C++17, for ns-3.
struct AirUse {
  Time airtime{};                ///< Of all the frames that have begun.
  std::uint64_t collisions = 0;  ///< Exchanges that were opened, and failed.

  /// `yet_to_send` is what is left of the frames that are on the air.
  [[nodiscard]] Reading reading(Time yet_to_send, const ChannelOutcome& usage) const {
    Reading reading{{}, yet_to_send > Time{}};
    reading.values[model::cell_trace::airtime_ns] = (airtime - yet_to_send).count();
    reading.values[model::cell_trace::collisions] = collisions;
    reading.values[model::cell_trace::bytes] = usage.bytes;
    reading.values[model::cell_trace::drops] = usage.drops;
    return reading;
  }
};

}  // namespace dsb::kernel
