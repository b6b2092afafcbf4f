// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-route.h>
#include <ns3/ipv4-routing-protocol.h>
#include <ns3/net-device.h>
#include <ns3/node.h>

#include "model/network.hpp"

namespace dsb::ns3_adapter {

/// Gives a node's one address to another of its devices. Returns the interface.
inline std::uint32_t add_interface(const ns3::Ptr<ns3::NetDevice>& device, model::Address address) {
  const auto ipv4 = device->GetNode()->GetObject<ns3::Ipv4>();
  const std::uint32_t interface = ipv4->AddInterface(device);
  ipv4->AddAddress(interface, {ns3::Ipv4Address(address), ns3::Ipv4Mask::GetOnes()});
  ipv4->SetUp(interface);
  return interface;
}

/// Without a gateway, the destination is on the device's channel.
inline ns3::Ptr<ns3::Ipv4Route> make_route(ns3::Ipv4Address source, const ns3::Ptr<ns3::NetDevice>& device,
                                           ns3::Ipv4Address gateway = ns3::Ipv4Address::GetZero()) {
  auto route = ns3::Create<ns3::Ipv4Route>();
  route->SetSource(source);
  route->SetGateway(gateway);
  route->SetOutputDevice(device);
  return route;
}

/// Unicast routes that never change.
class FixedRouting : public ns3::Ipv4RoutingProtocol {
 public:
  ns3::Ptr<ns3::Ipv4Route> RouteOutput(ns3::Ptr<ns3::Packet> /*packet*/, const ns3::Ipv4Header& header,
                                       ns3::Ptr<ns3::NetDevice> /*device*/, ns3::Socket::SocketErrno& error) override {
    ns3::Ptr<ns3::Ipv4Route> route = find(header.GetDestination());
    error = route ? ns3::Socket::ERROR_NOTERROR : ns3::Socket::ERROR_NOROUTETOHOST;
    return route;
  }

  bool RouteInput(ns3::Ptr<const ns3::Packet> packet, const ns3::Ipv4Header& header,
                  ns3::Ptr<const ns3::NetDevice> /*device*/, UnicastForwardCallback forward,
                  MulticastForwardCallback /*multicast*/, LocalDeliverCallback /*deliver*/,
                  ErrorCallback /*fail*/) override {
    const ns3::Ptr<ns3::Ipv4Route> route = find(header.GetDestination());
    if (route) forward(route, packet, header);
    return static_cast<bool>(route);
  }

  void SetIpv4(ns3::Ptr<ns3::Ipv4> /*ipv4*/) override {}
  void NotifyInterfaceUp(std::uint32_t /*interface*/) override {}
  void NotifyInterfaceDown(std::uint32_t /*interface*/) override {}
  void NotifyAddAddress(std::uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}
  void NotifyRemoveAddress(std::uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}

  void PrintRoutingTable(ns3::Ptr<ns3::OutputStreamWrapper> stream, ns3::Time::Unit /*unit*/) const override {
    *stream->GetStream() << "The routes of the dsb scenario\n";
  }

 protected:
  /// Null if there is none.
  virtual ns3::Ptr<ns3::Ipv4Route> find(ns3::Ipv4Address destination) = 0;
};

}  // namespace dsb::ns3_adapter
