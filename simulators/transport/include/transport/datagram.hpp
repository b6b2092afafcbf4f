#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "model/network.hpp"
#include "schemas/fingerprint.hpp"
#include "schemas/ip.hpp"

/// What hosts send and receive. Each engine carries it in a packet type of its own.
namespace dsb::transport {

using model::after;
using model::never;
using model::Time;

namespace tcp_flag {
inline constexpr std::uint8_t fin = 0x01;
inline constexpr std::uint8_t syn = 0x02;
inline constexpr std::uint8_t rst = 0x04;
inline constexpr std::uint8_t ack = 0x10;
inline constexpr std::uint8_t ece = 0x40;
inline constexpr std::uint8_t cwr = 0x80;
}  // namespace tcp_flag

struct SackBlock {
  std::uint32_t begin;
  std::uint32_t end;
};

struct SegmentOptions {
  static constexpr std::uint8_t no_window_scale = 0xff;

  std::uint16_t max_segment = 0;  ///< 0 if absent.
  std::uint8_t window_scale = no_window_scale;
  bool sack_permitted = false;
  std::uint8_t sack_count = 0;
  std::array<SackBlock, 4> sack{};

  /// `edges` are as in the option: 32 bits each, big-endian.
  void read_sack(std::span<const std::uint8_t> edges) {
    sack_count = static_cast<std::uint8_t>(std::min(edges.size() / 8, sack.size()));
    for (std::size_t block = 0; block < sack_count; ++block) {
      sack[block] = {schemas::ip::read_big_endian<std::uint32_t>(&edges[8 * block]),
                     schemas::ip::read_big_endian<std::uint32_t>(&edges[8 * block + 4])};
    }
  }

  /// Their size on the wire, with each option padded to four bytes.
  [[nodiscard]] std::uint16_t bytes() const {
    // Comparisons would be joined into one wide load, which waits for the narrow stores that have just set these.
    if ((max_segment | (window_scale ^ no_window_scale) | (sack_permitted ? 1 : 0) | sack_count) == 0) return 0;
    return (max_segment != 0 ? 4 : 0) + (window_scale != no_window_scale ? 4 : 0) + (sack_permitted ? 4 : 0) +
           (sack_count != 0 ? 4 + 8 * sack_count : 0);
  }
};

/// UDP uses `payload` alone, and leaves the rest zero.
struct Segment {
  std::uint32_t sequence = 0;
  std::uint32_t acknowledgment = 0;
  std::uint16_t window = 0;
  std::uint16_t payload = 0;  ///< Its size in bytes.
  std::uint8_t flags = 0;
  std::uint8_t type_of_service = 0;  ///< Of the IP header around it. TCP sets and reads its ECN bits.
  SegmentOptions options;

  [[nodiscard]] bool has(std::uint8_t flag) const { return (flags & flag) != 0; }
  [[nodiscard]] std::uint8_t ecn() const { return type_of_service & schemas::ip::ecn_bits; }
};

/// With the IP header.
inline std::uint16_t packet_size(model::Protocol protocol, const Segment& segment) {
  const unsigned header = protocol == model::Protocol::tcp ? schemas::ip::tcp_header_bytes + segment.options.bytes()
                                                           : schemas::ip::udp_header_bytes;
  return static_cast<std::uint16_t>(schemas::ip::header_bytes + header + segment.payload);
}

struct Datagram {
  schemas::fingerprint::IpView ip{};
  std::uint8_t protocol = 0;
  /// Both are 0 if the engine does not know the transport header.
  std::uint16_t source_port = 0;
  std::uint16_t destination_port = 0;
  Segment segment;

  [[nodiscard]] bool is_tcp() const { return protocol == schemas::ip::tcp_number; }
  [[nodiscard]] bool is_udp() const { return protocol == schemas::ip::udp_number; }
};

/// A datagram whose segment lies elsewhere, which spares a host's every packet a copy.
struct DatagramView {
  schemas::fingerprint::IpView ip;
  std::uint8_t protocol;
  std::uint16_t source_port;
  std::uint16_t destination_port;
  const Segment* segment;

  [[nodiscard]] Datagram copy() const { return {ip, protocol, source_port, destination_port, *segment}; }
};

inline DatagramView view_of(const Datagram& datagram) {
  return {datagram.ip, datagram.protocol, datagram.source_port, datagram.destination_port, &datagram.segment};
}

}  // namespace dsb::transport
