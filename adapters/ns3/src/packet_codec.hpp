// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/packet.h>

#include <cstdint>
#include <vector>

#include "dsb/federate.hpp"
#include "dsb/ip_packet.h"

namespace dsb::ns3_adapter {

/// An ns-3 packet as the backplane's items. It points into bytes that something else owns.
struct Items {
  dsb_ip_packet ip;
  Bytes tags;
};

/// Converts between ns-3's IPv4 packets and items. Inside ns-3, a packet keeps its baggage in a packet tag.
class PacketCodec {
 public:
  struct Exported {
    Items items;
    Bytes baggage;
  };

  /// Registers ipv4, tcp, udp, and ns3 for the tags.
  static void register_protocols(Federate<Items>& federate);

  /// The result is valid until the next call. Takes the baggage off the packet.
  Exported to_items(ns3::Packet& packet);
  ns3::Ptr<ns3::Packet> to_packet(const Items& items, Bytes baggage);

  /// The packet as on a real wire: with the checksums that ns-3 leaves out. Valid until the next call.
  Bytes to_wire(const ns3::Packet& packet);

 private:
  dsb_ip_packet parse(const ns3::Packet& packet, bool has_transport);
  void build(const dsb_ip_packet& ip);

  std::vector<std::uint8_t> parsed_;
  std::vector<std::uint8_t> built_;
  std::vector<std::uint8_t> tags_;
  std::vector<std::uint8_t> baggage_;
};

}  // namespace dsb::ns3_adapter
