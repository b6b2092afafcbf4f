// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <dsb/federate.hpp>

namespace dsb::ns2_adapter {

/// What ns-2 can make use of in an IPv4 packet. The rest rides along as baggage.
struct Datagram {
  PacketId id{};
  std::uint8_t ttl = 0;
  std::uint8_t protocol = 0;
  std::uint8_t transport = 0;  ///< The protocol, if its header is here. A fragment has none.
  std::uint16_t window = 0;
  std::uint16_t mss = 0;
};

using Federate = dsb::Federate<Datagram>;

/// What TCP's sequence numbers count: bytes for FullTcp, and packets for the one-way agents.
enum class SequenceUnit : std::uint8_t { bytes, packets };

void register_protocols(Federate& federate, SequenceUnit unit);

}  // namespace dsb::ns2_adapter
