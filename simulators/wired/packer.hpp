#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <string_view>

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
    const bool plain =
        baggage.empty() && has_no_extras(packet.options, packet.data_offset, ip_extras, packet.type_of_service);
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
  void release(const PackedPacket& packed) {
    if (packed.extras() == 0) return;
    --packets_with_extras_;
    stop_using(packed.extras());
  }

  [[nodiscard]] std::size_t packets_with_extras() const { return packets_with_extras_; }

 private:
  static constexpr std::uint8_t plain_data_offset = schemas::ip::tcp_header_bytes / 4;

  static constexpr std::size_t longest_shared_baggage = 64;

  struct Extras {
    std::uint32_t users = 0;
    transport::SegmentOptions options;
    std::uint8_t data_offset = plain_data_offset;
    std::uint8_t dscp_bits = 0;
    kernel::Carried carried;
  };

  [[nodiscard]] std::uint8_t type_of_service(const PackedPacket& packed) const {
    return extras_[packed.extras()].dscp_bits | packed.ecn();
  }

  void stop_using(std::uint32_t index) {
    if (--extras_[index].users == 0) extras_.release(index);
  }

  /// Packets whose only extra is the same short baggage, such as a count of retries, share it. It then stays in cache.
  [[gnu::noinline]] std::uint32_t keep(const transport::SegmentOptions& options, unsigned data_offset,
                                       std::span<const std::byte> baggage, const kernel::IpExtras& ip_extras,
                                       std::uint8_t type_of_service = 0) {
    ++packets_with_extras_;
    if (baggage.size() > longest_shared_baggage || !has_no_extras(options, data_offset, ip_extras, type_of_service) ||
        !ip_extras.payload.empty()) {
      return store(options, data_offset, baggage, ip_extras, type_of_service);
    }
    const std::string_view bytes(reinterpret_cast<const char*>(baggage.data()), baggage.size());
    std::uint32_t& shared = shared_[std::hash<std::string_view>()(bytes) % shared_.size()];
    if (shared == 0 || !std::ranges::equal(extras_[shared].carried.baggage(), baggage)) {
      if (shared != 0) stop_using(shared);
      shared = store({}, plain_data_offset, baggage, {}, 0);
    }
    ++extras_[shared].users;
    return shared;
  }

  /// Whether all but any baggage fits a PackedPacket.
  static bool has_no_extras(const transport::SegmentOptions& options, unsigned data_offset,
                            const kernel::IpExtras& ip_extras, std::uint8_t type_of_service) {
    return !ip_extras.any() && data_offset <= plain_data_offset && options.bytes() == 0 &&
           type_of_service <= schemas::ip::ecn_bits;
  }

  std::uint32_t store(const transport::SegmentOptions& options, unsigned data_offset,
                      std::span<const std::byte> baggage, const kernel::IpExtras& ip_extras,
                      std::uint8_t type_of_service) {
    const std::uint32_t index = extras_.take();
    if (index >> PackedPacket::extras_bits != 0) {
      throw std::runtime_error("over 4 million packets in flight carry TCP options or baggage; use more federates");
    }
    Extras& extras = extras_[index];
    extras.users = 1;
    extras.options = options;
    extras.data_offset = static_cast<std::uint8_t>(std::max<unsigned>(data_offset, plain_data_offset));
    extras.dscp_bits = type_of_service & ~schemas::ip::ecn_bits;
    extras.carried.assign(baggage, ip_extras);
    return index;
  }

  kernel::Pool<Extras> extras_;
  std::array<std::uint32_t, 64> shared_{};  // By a hash of their baggage. Each counts as a user.
  std::size_t packets_with_extras_ = 0;
};

}  // namespace dsb::wired
