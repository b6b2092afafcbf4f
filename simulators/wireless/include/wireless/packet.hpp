#pragma once

#include <cstdint>

#include "transport/datagram.hpp"

namespace dsb::wireless {

struct Ipv4Header {
  model::Address source = 0;
  model::Address destination = 0;
  std::uint16_t identification = 0;
  std::uint16_t total_length = 0;
  std::uint8_t ttl = model::initial_ttl;
};

/// The wireless engine's native packet: whole headers, and a record of its passage through cells.
struct Packet {
  Ipv4Header ip;
  std::uint8_t protocol = 0;
  std::uint8_t tcp_header_words = 0;  ///< With all options, also those that `segment` has no place for.
  std::uint16_t source_port = 0;
  std::uint16_t destination_port = 0;
  transport::Segment segment;
  std::uint32_t radio_retries = 0;  ///< The failed attempts in every cell that it has crossed.
  std::uint32_t baggage = 0;        ///< Where the engine keeps what came in with the packet; 0 if nothing did.
};

inline schemas::fingerprint::IpView ip_view(const Packet& packet) {
  return {packet.ip.source, packet.ip.destination, packet.ip.identification, packet.ip.total_length};
}

inline Packet packet_of(const transport::Datagram& datagram) {
  const schemas::fingerprint::IpView& ip = datagram.ip;
  return {{ip.source, ip.destination, ip.identification, ip.size, model::initial_ttl},
          datagram.protocol,
          static_cast<std::uint8_t>((schemas::ip::tcp_header_bytes + datagram.segment.options.bytes()) / 4),
          datagram.source_port,
          datagram.destination_port,
          datagram.segment};
}

}  // namespace dsb::wireless
