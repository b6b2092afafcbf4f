#pragma once

#include <cstddef>
#include <span>
#include <stdexcept>

#include "kernel/carried.hpp"
#include "kernel/pool.hpp"
#include "wired/packet.hpp"

namespace dsb::wired {

/// A packet as it lies in an event. It is copied at every hop, so what few packets have is kept elsewhere.
struct PackedPacket {
  schemas::fingerprint::IpView ip;
  std::uint16_t source_port;
  std::uint16_t destination_port;
  std::uint32_t sequence;
  std::uint32_t acknowledgment;
  std::uint16_t window;
  std::uint8_t time_to_live;
  std::uint8_t protocol;
  /// The TCP flags, the ECN bits and `extras`. Compilers write bit-fields piece by piece, which stalls the next read.
  std::uint32_t rest;

  static constexpr unsigned extras_bits = 22;
  static std::uint32_t rest_of(std::uint32_t flags, std::uint32_t ecn, std::uint32_t extras) {
    return flags | ecn << 8U | extras << 10U;
  }

  [[nodiscard]] std::uint8_t flags() const { return static_cast<std::uint8_t>(rest); }
  [[nodiscard]] std::uint8_t ecn() const { return rest >> 8U & schemas::ip::ecn_bits; }
  /// Where the Packer keeps its options and baggage; 0 if it has neither.
  [[nodiscard]] std::uint32_t extras() const { return rest >> 10U; }
  void mark() { rest |= rest_of(0, schemas::ip::congestion_experienced, 0); }
};
static_assert(sizeof(PackedPacket) == 32);

/// Converts between packed packets and the forms that hosts and the boundary use, and keeps their extras.
class Packer {
 public:
  [[gnu::always_inline]] PackedPacket pack(const transport::DatagramView& datagram) {
    const transport::Segment& segment = *datagram.segment;
    const std::uint16_t option_bytes = segment.options.bytes();
    const std::uint32_t extras =
        option_bytes == 0 ? 0 : keep(segment.options, plain_data_offset + option_bytes / 4, {}, {});
    return {datagram.ip,        datagram.source_port,   datagram.destination_port,
            segment.sequence,   segment.acknowledgment, segment.window,
            model::initial_ttl, datagram.protocol,      PackedPacket::rest_of(segment.flags, segment.ecn(), extras)};
  }

  /// For a datagram that is not TCP.
  PackedPacket pack(const transport::Datagram& datagram, std::span<const std::byte> baggage,
                    const kernel::IpExtras& ip_extras) {
    PackedPacket packed = pack(view_of(datagram));
    packed.rest |= PackedPacket::rest_of(0, 0, keep({}, plain_data_offset, baggage, ip_extras));
    return packed;
  }

  void pack(const Packet& packet, std::span<const std::byte> baggage, const kernel::IpExtras& ip_extras,
            PackedPacket& packed) {
    const bool plain = baggage.empty() && !ip_extras.any() && packet.data_offset <= plain_data_offset &&
                       packet.options.bytes() == 0 && packet.type_of_service <= schemas::ip::ecn_bits;
    const std::uint32_t extras =
        plain ? 0 : keep(packet.options, packet.data_offset, baggage, ip_extras, packet.type_of_service);
    packed = {{packet.source, packet.destination, packet.identification, packet.length},
              packet.source_port,
              packet.destination_port,
              packet.sequence,
              packet.acknowledgment,
              packet.window,
              packet.time_to_live,
              packet.protocol,
              PackedPacket::rest_of(packet.flags, packet.type_of_service & schemas::ip::ecn_bits, extras)};
  }

  [[nodiscard]] transport::Datagram datagram(const PackedPacket& packed) const {
    const Extras& extras = extras_[packed.extras()];
    transport::Datagram datagram{packed.ip,
                                 packed.protocol,
                                 packed.source_port,
                                 packed.destination_port,
                                 {packed.sequence, packed.acknowledgment, packed.window, 0, packed.flags(),
                                  type_of_service(packed), extras.options}};
    const int headers =
        schemas::ip::header_bytes + (datagram.is_tcp() ? 4 * extras.data_offset : schemas::ip::udp_header_bytes);
    datagram.segment.payload = static_cast<std::uint16_t>(std::max(packed.ip.size - headers, 0));
    return datagram;
  }

  /// Field by field, since the copy of a temporary would wait for the stores that made it.
  void unpack(const PackedPacket& packed, std::uint8_t time_to_live, Packet& packet) const {
    const Extras& extras = extras_[packed.extras()];
    packet.source = packed.ip.source;
    packet.destination = packed.ip.destination;
    packet.identification = packed.ip.identification;
    packet.length = packed.ip.size;
    packet.time_to_live = time_to_live;
    packet.protocol = packed.protocol;
    packet.source_port = packed.source_port;
    packet.destination_port = packed.destination_port;
    packet.sequence = packed.sequence;
    packet.acknowledgment = packed.acknowledgment;
    packet.window = packed.window;
    packet.flags = packed.flags();
    packet.data_offset = extras.data_offset;
    packet.options = extras.options;
    packet.type_of_service = type_of_service(packed);
  }

  [[nodiscard]] const kernel::Carried& carried(const PackedPacket& packed) const {
    return extras_[packed.extras()].carried;
  }

  /// Every packet must be released once, when it is delivered, dropped or leaves.
  void release(const PackedPacket& packed) { extras_.release(packed.extras()); }

  [[nodiscard]] std::size_t packets_with_extras() const { return extras_.places_taken(); }

 private:
  static constexpr std::uint8_t plain_data_offset = schemas::ip::tcp_header_bytes / 4;

  struct Extras {
    transport::SegmentOptions options;
    std::uint8_t data_offset = plain_data_offset;
    std::uint8_t dscp_bits = 0;
    kernel::Carried carried;
  };

  [[nodiscard]] std::uint8_t type_of_service(const PackedPacket& packed) const {
    return extras_[packed.extras()].dscp_bits | packed.ecn();
  }

  [[gnu::noinline]] std::uint32_t keep(const transport::SegmentOptions& options, unsigned data_offset,
                                       std::span<const std::byte> baggage, const kernel::IpExtras& ip_extras,
                                       std::uint8_t type_of_service = 0) {
    const std::uint32_t index = extras_.take();
    if (index >> PackedPacket::extras_bits != 0) {
      throw std::runtime_error("over 4 million packets in flight carry TCP options or baggage; use more federates");
    }
    Extras& extras = extras_[index];
    extras.options = options;
    extras.data_offset = static_cast<std::uint8_t>(std::max<unsigned>(data_offset, plain_data_offset));
    extras.dscp_bits = type_of_service & ~schemas::ip::ecn_bits;
    extras.carried.assign(baggage, ip_extras);
    return index;
  }

  kernel::Pool<Extras> extras_;
};

}  // namespace dsb::wired
