#pragma once

#include <cstdint>
#include <span>

#include "dsb/dsb.h"
#include "schemas/messages.hpp"

namespace dsb::backplane {

/// An application's native packet: a hand-over, and the `message` protocol, which engines carry as baggage.
struct Envelope {
  schemas::messages::Handover handover;

  std::int64_t id = 0;
  dsb_time sent_at = 0;
  std::uint64_t size = 0;
  bool more = false;  ///< The data go on in the next envelope.
  bool has_message = false;
  std::span<const std::uint8_t> data;

  /// The headers that come with every hand-over, and that nobody reads.
  struct Blank {
    std::uint32_t source = 0;
    std::uint32_t destination = 0;
    std::uint16_t identification = 0;
    std::uint16_t total_length = 0;
    std::uint8_t ttl = 0;
    std::uint8_t protocol = 0;
    std::uint8_t transport = 0;
    std::uint16_t source_port = 0;
    std::uint16_t destination_port = 0;
    std::uint32_t sequence = 0;
  } blank;
};

void register_envelope(dsb_federate* federate);

}  // namespace dsb::backplane
