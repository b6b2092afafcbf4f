#pragma once

#include "model/field.hpp"
#include "wireless/frame.hpp"

namespace dsb::wireless {

/// The timing of a field's standard. A `Rate` names a modulation and code, so in 802.11p it is half as fast as it says.
struct Timing {
  explicit constexpr Timing(model::Standard standard)
      : divider(model::clock_divider(standard)),
        detection(model::detection_time_of(standard)),
        slot(standard == model::Standard::ieee80211p ? std::chrono::microseconds(13) : wireless::slot),
        sifs(divider * wireless::sifs),
        difs(sifs + 2 * slot),
        preamble(divider * wireless::preamble),
        cts_airtime(divider * wireless::cts_airtime),
        eifs(sifs + cts_airtime + difs) {}

  [[nodiscard]] constexpr Time airtime(std::uint32_t bytes, Rate rate) const {
    return divider * wireless::airtime(bytes, rate);
  }

  std::int64_t divider;
  Time detection;
  Time slot;
  Time sifs;
  Time difs;
  Time preamble;
  Time cts_airtime;  ///< Also that of an ACK at the lowest rate.
  Time eifs;
};

}  // namespace dsb::wireless
