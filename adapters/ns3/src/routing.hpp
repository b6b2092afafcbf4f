// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-route.h>
#include <ns3/ipv4-routing-protocol.h>
#include <ns3/net-device.h>
#include <ns3/node.h>

#include <tuple>

#include "model/network.hpp"

namespace dsb::ns3_adapter {

/// RouteInput takes its callbacks by value until ns-3.38, and by reference after it.
template <class... Parameters>
std::tuple<Parameters...> parameters_of(bool (ns3::Ipv4RoutingProtocol::*)(Parameters...));
using RouteInputParameters = decltype(parameters_of(&ns3::Ipv4RoutingProtocol::RouteInput));
using ForwardArgument = std::tuple_element_t<3, RouteInputParameters>;
using MulticastArgument = std::tuple_element_t<4, RouteInputParameters>;
using DeliverArgument = std::tuple_element_t<5, RouteInputParameters>;
using ErrorArgument = std::tuple_element_t<6, RouteInputParameters>;

/// Gives a device an interface with this one address. Returns the interface.
inline std::uint32_t add_interface(const ns3::Ptr<ns3::NetDevice>& device, model::Address address,
                                   ns3::Ipv4Mask mask = ns3::Ipv4Mask::GetOnes()) {
  const auto ipv4 = device->GetNode()->GetObject<ns3::Ipv4>();
  const std::uint32_t interface = ipv4->AddInterface(device);
  ipv4->AddAddress(interface, {ns3::Ipv4Address(address), mask});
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

}  // namespace dsb::ns3_adapter
