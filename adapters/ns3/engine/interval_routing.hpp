// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <functional>
#include <vector>

#include "routing.hpp"
#include "routing/routing.hpp"

namespace dsb::ns3_adapter {

/// A node's routes in a model::Network, which must outlive it.
class IntervalRouting final : public ns3::Ipv4RoutingProtocol {
 public:
  /// `device_of(route)` is the node's device on the route's link or cell.
  template <class DeviceOf>
  IntervalRouting(const model::Network& network, model::NodeIndex node, const DeviceOf& device_of)
      : network_(&network),
        node_(node),
        address_(network.nodes[node].address),
        first_(network.routes.data() + network.nodes[node].first_route) {
    for (const model::Route* route = first_; route != first_ + network.nodes[node].route_count; ++route) {
      routes_.push_back(route->via == model::Route::Via::nowhere
                            ? nullptr
                            : make_route(address_, device_of(*route), ns3::Ipv4Address(route->next_hop)));
    }
  }

  ns3::Ptr<ns3::Ipv4Route> RouteOutput(ns3::Ptr<ns3::Packet> /*packet*/, const ns3::Ipv4Header& header,
                                       ns3::Ptr<ns3::NetDevice> /*device*/, ns3::Socket::SocketErrno& error) override {
    const ns3::Ptr<ns3::Ipv4Route>& route = find(header.GetDestination());
    error = route ? ns3::Socket::ERROR_NOTERROR : ns3::Socket::ERROR_NOROUTETOHOST;
    return route;
  }

  bool RouteInput(ns3::Ptr<const ns3::Packet> packet, const ns3::Ipv4Header& header,
                  ns3::Ptr<const ns3::NetDevice> device, ForwardArgument forward, MulticastArgument /*multicast*/,
                  DeliverArgument deliver, ErrorArgument /*fail*/) override {
    if (header.GetDestination() == address_) {
      if (on_delivery) on_delivery(header, *packet);
      deliver(packet, header, static_cast<std::uint32_t>(ipv4_->GetInterfaceForDevice(device)));
      return true;
    }
    const ns3::Ptr<ns3::Ipv4Route>& route = find(header.GetDestination());
    if (route) forward(route, packet, header);
    return static_cast<bool>(route);
  }

  void SetIpv4(ns3::Ptr<ns3::Ipv4> ipv4) override { ipv4_ = ns3::PeekPointer(ipv4); }
  void NotifyInterfaceUp(std::uint32_t /*interface*/) override {}
  void NotifyInterfaceDown(std::uint32_t /*interface*/) override {}
  void NotifyAddAddress(std::uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}
  void NotifyRemoveAddress(std::uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}
  void PrintRoutingTable(ns3::Ptr<ns3::OutputStreamWrapper> /*stream*/, ns3::Time::Unit /*unit*/) const override {}

  /// Sees each packet for the node before reassembly, which none of ns-3's traces does.
  std::function<void(const ns3::Ipv4Header&, const ns3::Packet&)> on_delivery;

 private:
  /// Null if there is none.
  [[nodiscard]] const ns3::Ptr<ns3::Ipv4Route>& find(ns3::Ipv4Address destination) const {
    return routes_[&routing::find_route(*network_, node_, destination.Get()) - first_];
  }

  const model::Network* network_;
  model::NodeIndex node_;
  ns3::Ipv4Address address_;
  const model::Route* first_;
  std::vector<ns3::Ptr<ns3::Ipv4Route>> routes_;
  ns3::Ipv4* ipv4_ = nullptr;
};

}  // namespace dsb::ns3_adapter
