// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-list-routing.h>

#include <set>
#include <string>
#include <vector>

#include "gateways.hpp"
#include "ledger.hpp"
#include "routing.hpp"
#include "waypoint_tags.hpp"

namespace dsb::ns3_adapter {

/// The type names of a routing protocol, or of all in its list.
std::set<std::string> protocol_names(const ns3::Ptr<ns3::Ipv4RoutingProtocol>& protocol);

/// Stands in front of a node's own routing protocol, and adds the way to and from the federation.
///
/// That protocol knows only the program's addresses. So for a packet that concerns the federation it is asked the way
/// to a waypoint: an address of the node where the packet is delivered or leaves. The packet itself keeps its header.
/// All other packets go straight to the protocol.
///
/// It is a list, with the protocol's members or the protocol itself, so that ns-3's helpers still find them.
class GatewayRouting final : public ns3::Ipv4ListRouting {
 public:
  /// Takes the place of the node's protocol. With `fills_gaps`, packets for which fixed routing tables have no entry
  /// take the fewest hops.
  static ns3::Ptr<GatewayRouting> install(const ns3::Ptr<ns3::Node>& node, Gateways& gateways, Ledger& ledger,
                                          bool fills_gaps);
  GatewayRouting(const ns3::Ptr<ns3::Node>& node, Gateways& gateways, Ledger& ledger, bool fills_gaps);

  /// These two change the node's interfaces without the protocol's hearing of it.
  void add_scenario_address(ns3::Ipv4Address address);
  void add_exit(const ns3::Ptr<ns3::NetDevice>& device, ns3::Ipv4Address placeholder);

  ns3::Ptr<ns3::Ipv4Route> RouteOutput(ns3::Ptr<ns3::Packet> packet, const ns3::Ipv4Header& header,
                                       ns3::Ptr<ns3::NetDevice> device, ns3::Socket::SocketErrno& error) override;
  bool RouteInput(ns3::Ptr<const ns3::Packet> packet, const ns3::Ipv4Header& header,
                  ns3::Ptr<const ns3::NetDevice> device, ForwardArgument forward, MulticastArgument multicast,
                  DeliverArgument deliver, ErrorArgument fail) override;

  void AddRoutingProtocol(ns3::Ptr<ns3::Ipv4RoutingProtocol> protocol, std::int16_t priority) override;
  [[nodiscard]] std::uint32_t GetNRoutingProtocols() const override;
  ns3::Ptr<ns3::Ipv4RoutingProtocol> GetRoutingProtocol(std::uint32_t index, std::int16_t& priority) const override;

  /// The protocol already has its stack, and may be given it only once.
  void SetIpv4(ns3::Ptr<ns3::Ipv4> /*ipv4*/) override {}
  void NotifyInterfaceUp(std::uint32_t interface) override;
  void NotifyInterfaceDown(std::uint32_t interface) override;
  void NotifyAddAddress(std::uint32_t interface, ns3::Ipv4InterfaceAddress address) override;
  void NotifyRemoveAddress(std::uint32_t interface, ns3::Ipv4InterfaceAddress address) override;
  void PrintRoutingTable(ns3::Ptr<ns3::OutputStreamWrapper> stream, ns3::Time::Unit unit) const override;

 private:
  /// A route, and the address that the protocol was asked for.
  struct Way {
    ns3::Ptr<ns3::Ipv4Route> route;
    ns3::Ipv4Address waypoint;
  };

  void DoInitialize() override { protocol_->Initialize(); }

  [[nodiscard]] bool owns(ns3::Ipv4Address address) const { return ipv4_->GetInterfaceForAddress(address) >= 0; }
  [[nodiscard]] bool is_exit(const ns3::Ptr<const ns3::NetDevice>& device) const;
  [[nodiscard]] bool hears_of(std::uint32_t interface) const;
  [[nodiscard]] ns3::Ptr<ns3::Ipv4Route> loopback_route(ns3::Ipv4Address source) const;

  // These begin a packet's way through the program. `packet` may be null, when only a source address is wanted.
  Way way_to(const Gateways::Goal& goal, const ns3::Ptr<ns3::Packet>& packet, const ns3::Ipv4Header& header,
             const ns3::Ptr<ns3::NetDevice>& device);
  Way way_to(ns3::Ipv4Address waypoint, const ns3::Ptr<ns3::Packet>& packet, const ns3::Ipv4Header& header,
             const ns3::Ptr<ns3::NetDevice>& device);
  bool send_on(const ns3::Packet& packet, const ns3::Ipv4Header& header, const UnicastForwardCallback& forward);

  bool follow(const WaypointTag& tag, const ns3::Ptr<const ns3::Packet>& packet, const ns3::Ipv4Header& header,
              const ns3::Ptr<const ns3::NetDevice>& device, const UnicastForwardCallback& forward,
              const ErrorCallback& fail);

  ns3::Node* node_;  // It owns this, by way of its stack.
  ns3::Ipv4* ipv4_;
  ns3::Ptr<ns3::Ipv4RoutingProtocol> protocol_;
  ns3::Ptr<ns3::Ipv4ListRouting> list_;  // The same, if it is a list.
  Gateways* gateways_;
  Ledger* ledger_;
  bool fills_gaps_;
  bool changing_interfaces_ = false;
  std::vector<ns3::Ptr<const ns3::NetDevice>> exits_;
};

}  // namespace dsb::ns3_adapter
