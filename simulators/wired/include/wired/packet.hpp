#pragma once

#include <cstdint>

#include "transport/datagram.hpp"

namespace dsb::wired {

/// The wired engine's native packet: one flat record of IPv4 with TCP or UDP, and no payload bytes.
struct Packet {
  std::uint32_t source = 0;
  std::uint32_t destination = 0;
  std::uint16_t identification = 0;
  std::uint16_t length = 0;  ///< With the IP header.
  std::uint8_t time_to_live = 0;
  std::uint8_t protocol = 0;

  std::uint16_t source_port = 0;
  std::uint16_t destination_port = 0;

  // Zero unless the protocol is TCP.
  std::uint32_t sequence = 0;
  std::uint32_t acknowledgment = 0;
  std::uint16_t window = 0;
  std::uint8_t flags = 0;
  std::uint8_t data_offset = 0;  ///< The TCP header's length in 32-bit words, options that we do not know included.
  transport::SegmentOptions options;

  std::uint8_t type_of_service = 0;
};

}  // namespace dsb::wired
