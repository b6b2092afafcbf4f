#pragma once

#include <cstdint>

#include "kernel/probe.hpp"
#include "kernel/tally.hpp"

namespace dsb::wireless {

/// What a cell's radios have done with the air.
struct AirUse {
  model::Time airtime{};         ///< Of all the frames that have begun.
  std::uint64_t collisions = 0;  ///< Exchanges that were opened, and failed.

  /// `yet_to_send` is what is left of the frames that are on the air.
  [[nodiscard]] kernel::Reading reading(model::Time yet_to_send, const kernel::ChannelOutcome& usage) const {
    kernel::Reading reading{{}, yet_to_send > model::Time{}};
    reading.values[model::cell_trace::airtime_ns] = (airtime - yet_to_send).count();
    reading.values[model::cell_trace::collisions] = collisions;
    reading.values[model::cell_trace::bytes] = usage.bytes;
    reading.values[model::cell_trace::drops] = usage.drops;
    return reading;
  }
};

}  // namespace dsb::wireless
