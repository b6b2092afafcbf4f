// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <vector>

#include "routing.hpp"
#include "routing/routing.hpp"

namespace dsb::ns3_adapter {

/// A node's routes in a model::Network, which must outlive it.
class IntervalRouting final : public FixedRouting {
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

  bool RouteInput(ns3::Ptr<const ns3::Packet> packet, const ns3::Ipv4Header& header,
                  ns3::Ptr<const ns3::NetDevice> device, UnicastForwardCallback forward,
                  MulticastForwardCallback multicast, LocalDeliverCallback deliver, ErrorCallback fail) override {
    if (header.GetDestination() != address_) {
      return FixedRouting::RouteInput(packet, header, device, forward, multicast, deliver, fail);
    }
    deliver(packet, header, static_cast<std::uint32_t>(ipv4_->GetInterfaceForDevice(device)));
    return true;
  }

  void SetIpv4(ns3::Ptr<ns3::Ipv4> ipv4) override { ipv4_ = ns3::PeekPointer(ipv4); }

 private:
  ns3::Ptr<ns3::Ipv4Route> find(ns3::Ipv4Address destination) override {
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
