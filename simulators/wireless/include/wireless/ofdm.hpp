#pragma once

#include <array>
#include <chrono>
#include <cstdint>

#include "model/field.hpp"

/// The rates and timing of 802.11a on a 20 MHz channel (IEEE 802.11, "OFDM PHY specification").
namespace dsb::wireless {

using model::after;
using model::never;
using model::Time;

enum class Rate : std::uint8_t { mbps6, mbps9, mbps12, mbps18, mbps24, mbps36, mbps48, mbps54 };

constexpr std::uint32_t mbps(Rate rate) { return model::radio_rates_mbps[static_cast<std::size_t>(rate)]; }

/// Throws std::invalid_argument if 802.11a has no such rate.
Rate rate_of(std::uint64_t rate_bps);

/// The rate of the ACK or CTS that answers a frame: the fastest mandatory rate that is no faster than the frame's.
constexpr Rate response_rate(Rate rate) {
  if (rate >= Rate::mbps24) return Rate::mbps24;
  return rate >= Rate::mbps12 ? Rate::mbps12 : Rate::mbps6;
}

inline constexpr Time slot = std::chrono::microseconds(9);
inline constexpr Time sifs = std::chrono::microseconds(16);
inline constexpr Time difs = sifs + 2 * slot;
inline constexpr Time symbol = std::chrono::microseconds(4);
/// The training symbols and the SIGNAL field.
inline constexpr Time preamble = std::chrono::microseconds(20);
/// How long a radio takes to notice that a frame has begun.
inline constexpr Time detection_time = model::detection_time_of(model::Standard::ieee80211a);

/// How long a MAC frame of `bytes` is on the air.
constexpr Time airtime(std::uint32_t bytes, Rate rate) {
  constexpr std::uint32_t service_and_tail_bits = 16 + 6;
  const std::uint32_t bits_per_symbol = 4 * mbps(rate);
  return preamble + symbol * ((8 * bytes + service_and_tail_bits + bits_per_symbol - 1) / bits_per_symbol);
}

}  // namespace dsb::wireless
