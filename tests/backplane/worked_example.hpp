#pragma once

#include <cstddef>
#include <cstring>
#include <optional>
#include <string>

#include "codec.hpp"

/// The federation of the worked example in docs/wire-format.md.
namespace dsb::backplane::worked {

struct Packet {
  std::uint32_t destination = 0;
  std::uint8_t ttl = 0;
  std::uint8_t protocol = 0;
  std::uint16_t mss = 0;
  std::uint32_t sequence = 0;
  std::string payload;
};

inline dsb_protocol& register_router(Registry& registry) {
  dsb_protocol& ip = registry.add_protocol("ip", DSB_REQUIRED);
  ip.add_field("destination", DSB_U32, offsetof(Packet, destination), 4).set_flag(DSB_REQUIRED, true);
  return ip;
}

inline void register_host(Registry& registry) {
  register_router(registry).add_field("ttl", DSB_U8, offsetof(Packet, ttl), 1).set_flag(DSB_BAGGAGE, true);
  dsb_protocol& tcp = registry.add_protocol("tcp", DSB_BAGGAGE);
  const std::uint8_t number = 6;
  tcp.set_tag(offsetof(Packet, protocol), 1, &number);
  tcp.add_field("sequence", DSB_U32, offsetof(Packet, sequence), 4).set_flag(DSB_REQUIRED, true);
  dsb_item& mss = tcp.add_field("mss", DSB_U16, offsetof(Packet, mss), 2);
  mss.default_value = 0;
  mss.absent_at_default = true;
  dsb_item& payload = tcp.add_item("payload", DSB_BYTES, 0);
  payload.export_value.function = [](const void* packet, void* value, std::size_t capacity, void*) {
    const std::string& bytes = static_cast<const Packet*>(packet)->payload;
    if (bytes.size() <= capacity) bytes.copy(static_cast<char*>(value), bytes.size());
    return bytes.empty() ? DSB_ABSENT : static_cast<std::ptrdiff_t>(bytes.size());
  };
  payload.import_value.function = [](void* packet, const void* value, std::size_t size, void*) {
    static_cast<Packet*>(packet)->payload.assign(static_cast<const char*>(value), size);
  };
}

struct Federation {
  /// The host can also register a protocol with a head of two words, which the example does not show.
  explicit Federation(std::size_t wide_items = 0) {
    register_host(host_registry);
    register_router(router_registry);
    dsb_protocol* wide = wide_items == 0 ? nullptr : &host_registry.add_protocol("wide", 0);
    for (std::size_t index = 0; index < wide_items; ++index) {
      dsb_item& item = wide->add_field(std::to_string(index).c_str(), DSB_U8, offsetof(Packet, ttl), 1);
      item.set_flag(DSB_BAGGAGE, index % 2 == 0);
    }
    const Consensus consensus = consensus_of({&host_registry, &router_registry});
    host.emplace(host_registry, consensus);
    router.emplace(router_registry, consensus);
  }

  Registry host_registry;
  Registry router_registry;
  std::optional<Codec> host;
  std::optional<Codec> router;
};

}  // namespace dsb::backplane::worked
