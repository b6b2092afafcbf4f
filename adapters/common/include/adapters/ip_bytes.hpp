// For simulators whose packets are real bytes.
#pragma once

#include <dsb/ip_packet.h>

#include <cstring>
#include <dsb/registration.hpp>
#include <utility>
#include <vector>

namespace dsb::adapters {

/// Trailing zeros need not travel.
inline dsb_bytes trimmed(dsb_bytes payload) {
  // Most payloads are nothing else, and comparing one with itself a byte further on tells that quickly.
  if (payload.size == 0 ||
      (payload.data[0] == 0 && std::memcmp(payload.data, payload.data + 1, payload.size - 1) == 0)) {
    return {payload.data, 0};
  }
  while (payload.data[payload.size - 1] == 0) --payload.size;
  return payload;
}

/// The result points into `bytes`, which this may change. A transport header that makes no sense is still something
/// that IP carries, and becomes its payload.
inline dsb_ip_packet parse_for_sending(std::vector<std::uint8_t>& bytes) {
  constexpr std::size_t protocol_offset = 9;
  dsb_ip_packet packet;
  const char* flaw = dsb_parse_ip_packet(bytes.data(), bytes.size(), &packet);
  if (flaw != nullptr && bytes.size() > protocol_offset) {
    const std::uint8_t protocol = std::exchange(bytes[protocol_offset], 0);
    flaw = dsb_parse_ip_packet(bytes.data(), bytes.size(), &packet);
    packet.protocol = protocol;
  }
  if (flaw != nullptr) throw Error(DSB_FAILED, flaw);
  packet.payload = trimmed(packet.payload);
  return packet;
}

}  // namespace dsb::adapters
