#pragma once

#include <cstdint>

#include "schemas/fingerprint.hpp"

/// How engines and outside simulators alike tell flows apart, for multipath and for fair queues.
namespace dsb::schemas {

/// The ports are 0 where the transport header is unknown, as in a fragment.
constexpr std::uint64_t flow_hash(std::uint32_t source, std::uint32_t destination, std::uint8_t protocol,
                                  std::uint16_t source_port, std::uint16_t destination_port) {
  using fingerprint::detail::join;
  return fingerprint::detail::mix(join(source, destination),
                                  join(protocol, std::uint32_t{source_port} << 16U | destination_port));
}

/// Each node has a salt of its own. With one for all, the flows that one router sends left would all go left at the
/// next too, which is called polarisation.
constexpr std::uint64_t salt_of(std::uint64_t seed, std::uint32_t identity) {
  return fingerprint::detail::mix(fingerprint::detail::mix(seed, identity), 1);
}

/// One of `count` choices, each as likely as the next.
constexpr std::uint32_t choose_by_hash(std::uint64_t flow, std::uint64_t salt, std::uint32_t count) {
  return static_cast<std::uint32_t>((fingerprint::detail::mix(flow, salt) >> 32U) * count >> 32U);
}

}  // namespace dsb::schemas
