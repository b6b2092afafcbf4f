#pragma once

#include <cstdint>
#include <dsb/registration.hpp>
#include <optional>
#include <span>

#include "kernel/carried.hpp"
#include "schemas/ip.hpp"
#include "schemas/messages.hpp"

namespace dsb::adapters {

/// What else crosses with an engine's packets. An adapter that has something specialises it.
template <typename Native>
struct Beside {};

/// An engine's native packet as it crosses the backplane, with the parts of IPv4 that the engine keeps beside it.
template <typename Native>
struct Crossing : Native {
  /// 6 or 17 if it has a TCP or UDP header. The IP header's `protocol` does not say: a fragment has that too.
  std::uint8_t transport = 0;
  kernel::IpExtras extras;
  schemas::messages::Handover handover{};  ///< If it is present, the rest is blank.
  [[no_unique_address]] Beside<Native> beside{};

  /// Completes a packet that was imported.
  void settle_transport() {
    extras.lacks_transport = transport == 0;
    if (transport != 0) this->protocol = transport;
  }
};

/// Adds to `ipv4` the items that a host needs for fragments and pings.
template <typename Packet>
void register_ip_extras(Protocol<Packet> ipv4) {
  using Extras = kernel::IpExtras;
  ipv4.item("flags", &Packet::extras, &Extras::flags).absent_when(0);
  ipv4.item("fragment_offset", &Packet::extras, &Extras::fragment_offset).absent_when(0);
  for (const auto& entry : {std::pair("options", &Extras::options), {"payload", &Extras::payload}}) {
    const auto member = entry.second;
    ipv4.item(
        entry.first,
        [member](const Packet& packet) {
          const std::span<const std::uint8_t> bytes = packet.extras.*member;
          return bytes.empty() ? std::nullopt : std::optional(Bytes(bytes.data(), bytes.size()));
        },
        [member](Packet& packet, Bytes bytes) { packet.extras.*member = {bytes.data(), bytes.size()}; });
  }
}

}  // namespace dsb::adapters
