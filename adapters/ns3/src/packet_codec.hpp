// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/packet.h>

#include <cstdint>
#include <string>
#include <vector>

#include "baggage_tag.hpp"
#include "dsb/federate.hpp"
#include "dsb/ip_packet.h"
#include "schemas/messages.hpp"

namespace dsb::ns3_adapter {

/// An ns-3 packet as the backplane's items. It points into bytes that something else owns.
struct Items {
  dsb_ip_packet ip;
  Bytes tags;
  schemas::messages::Handover handover{};  ///< If it is present, the rest is blank.
};

/// Converts between ns-3's IPv4 packets and items. Inside ns-3, a packet keeps its baggage in a BaggageTag.
class PacketCodec {
 public:
  struct Exported {
    Items items;
    Bytes baggage;
  };

  explicit PacketCodec(const std::string& federate_name);

  /// Registers ipv4, tcp, udp, and ns3 for the tags.
  static void register_protocols(Federate<Items>& federate);

  /// The result is valid until the next call.
  Exported to_items(ns3::Packet& packet);
  ns3::Ptr<ns3::Packet> to_packet(const Items& items, Bytes baggage);

  /// The packet as on a real wire: with the checksums that ns-3 leaves out. Valid until the next call.
  Bytes to_wire(const ns3::Packet& packet);

 private:
  /// Leaves the packet's tag in `carried_`.
  dsb_ip_packet parse(const ns3::Packet& packet);
  void build(const dsb_ip_packet& ip);

  std::vector<std::uint8_t> parsed_;
  std::vector<std::uint8_t> built_;
  BaggageTag carried_;
  std::uint32_t scope_;  // See tag_records::scoped.
};

}  // namespace dsb::ns3_adapter
