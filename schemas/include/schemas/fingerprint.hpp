#pragma once

#include <cstdint>

#include "base/time.hpp"

/// A run's fingerprint is the sum, modulo 2^64, of one term for each hop, drop and delivery, so federates' shares
/// combine in any order. A channel is one direction of a link, or a cell: see identities.hpp.
namespace dsb::schemas::fingerprint {

/// What an IP-only router sees of a packet.
struct IpView {
  std::uint32_t source;
  std::uint32_t destination;
  std::uint16_t identification;
  std::uint16_t size;  ///< Bytes, with the IP header.
};

/// UDP leaves the last three zero.
struct TransportView {
  std::uint16_t source_port;
  std::uint16_t destination_port;
  std::uint32_t sequence;
  std::uint32_t acknowledgment;
  std::uint8_t flags;
};

/// The channel of a drop that happens in a node: no route, an expired TTL, a closed port.
inline constexpr std::uint32_t no_channel = 0xffffffff;

namespace detail {

constexpr std::uint64_t mix(std::uint64_t left, std::uint64_t right) {
  __extension__ using Wide = unsigned __int128;
  left ^= 0x9e3779b97f4a7c15U;
  right ^= 0xc2b2ae3d27d4eb4fU;
  // The two halves of one product. Taken from one variable, they go through memory.
  return (left * right) ^ static_cast<std::uint64_t>(Wide{left} * right >> 64U);
}

constexpr std::uint64_t join(std::uint64_t high, std::uint32_t low) { return high << 32U | low; }

}  // namespace detail

/// `start` is when the first bit leaves.
constexpr std::uint64_t hop(base::Time start, std::uint32_t channel, const IpView& ip) {
  const std::uint64_t place = detail::join(channel, std::uint32_t{ip.size} << 16U | ip.identification);
  const std::uint64_t addresses = detail::join(ip.destination, ip.source) * 0xd6e8feb86659fd93U;
  return detail::mix(static_cast<std::uint64_t>(start.count()) + addresses, place);
}

constexpr std::uint64_t drop(base::Time time, std::uint32_t channel, const IpView& ip) {
  return detail::mix(hop(time, channel, ip), 0);
}

constexpr std::uint64_t delivery(base::Time time, const IpView& ip, const TransportView& transport) {
  const std::uint32_t ports = std::uint32_t{transport.destination_port} << 16U | transport.source_port;
  return detail::mix(detail::mix(hop(time, ports, ip), detail::join(transport.acknowledgment, transport.sequence)),
                     transport.flags);
}

}  // namespace dsb::schemas::fingerprint
