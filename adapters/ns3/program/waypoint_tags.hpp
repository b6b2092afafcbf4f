// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-header.h>

#include "private_tag.hpp"

namespace dsb::ns3_adapter {

/// Says by way of which of the program's addresses a packet travels. `Self` gives each use a type of its own.
template <class Self>
class AddressTag : public PrivateTag {
 public:
  static ns3::TypeId GetTypeId() {
    static const ns3::TypeId type =
        ns3::TypeId(Self::type_name).SetParent<PrivateTag>().template AddConstructor<Self>();
    return type;
  }
  [[nodiscard]] ns3::TypeId GetInstanceTypeId() const override { return GetTypeId(); }
  [[nodiscard]] std::uint32_t GetSerializedSize() const override { return 3 * sizeof(std::uint32_t); }

  void Serialize(ns3::TagBuffer buffer) const override {
    for (const ns3::Ipv4Address address : {origin, waypoint, destination}) buffer.WriteU32(address.Get());
  }
  void Deserialize(ns3::TagBuffer buffer) override {
    for (ns3::Ipv4Address* address : {&origin, &waypoint, &destination}) address->Set(buffer.ReadU32());
  }
  void Print(std::ostream& stream) const override { stream << "to " << destination << " by way of " << waypoint; }

  ns3::Ipv4Address origin;
  ns3::Ipv4Address waypoint;
  ns3::Ipv4Address destination;

 private:
  AddressTag() = default;
  friend Self;
};

/// A packet tag: the program's routing sees this packet as going from `origin` to `waypoint`. Choosing the waypoint
/// once keeps nodes that would choose differently from sending it round in a loop.
struct WaypointTag final : AddressTag<WaypointTag> {
  static constexpr const char* type_name = "dsb::WaypointTag";
};

/// A byte tag: while this packet from `origin` crosses a tunnel, its header says `waypoint` in place of `destination`.
struct TunnelTag final : AddressTag<TunnelTag> {
  static constexpr const char* type_name = "dsb::TunnelTag";
};

}  // namespace dsb::ns3_adapter
