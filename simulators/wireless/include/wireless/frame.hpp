#pragma once

#include <cstdint>

#include "wireless/ofdm.hpp"
#include "wireless/packet.hpp"

namespace dsb::wireless {

/// A place in a cell's list of radios.
using RadioIndex = std::uint32_t;

enum class FrameType : std::uint8_t { rts, cts, data, ack };

/// What the other radios can tell of a transmission.
struct Frame {
  RadioIndex transmitter = 0;
  RadioIndex receiver = 0;
  FrameType type = FrameType::data;
  Rate rate = Rate::mbps6;
  Time reservation{};  ///< The Duration field: how long the exchange goes on after this frame.
};

/// What a data frame adds to an IP packet: the MAC header, the LLC/SNAP header and the checksum.
inline constexpr std::uint32_t data_overhead_bytes = 24 + 8 + 4;
inline constexpr std::uint32_t rts_bytes = 20;
inline constexpr std::uint32_t ack_bytes = 14;

inline std::uint32_t frame_bytes(const Packet& packet) { return packet.ip.total_length + data_overhead_bytes; }

// Backoffs are drawn from [0, window): the standard's CW is one less.
inline constexpr std::uint32_t min_window = 16;
inline constexpr std::uint32_t max_window = 1024;
inline constexpr std::uint8_t short_retry_limit = 7;
inline constexpr std::uint8_t long_retry_limit = 4;

inline constexpr Rate rts_rate = Rate::mbps6;
inline constexpr Time rts_airtime = airtime(rts_bytes, rts_rate);
inline constexpr Time cts_airtime = airtime(ack_bytes, response_rate(rts_rate));

/// Replaces DIFS after a frame that arrived damaged, leaving room for the ACK that it may get.
inline constexpr Time eifs = sifs + airtime(ack_bytes, Rate::mbps6) + difs;

}  // namespace dsb::wireless
