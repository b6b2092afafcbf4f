// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <memory>
#include <vector>

#include "interval_routing.hpp"
#include "wifi_cell.hpp"

namespace dsb::ns3_adapter {

/// ns-3's AODV for a node, which must not have any interface but its loopback yet. Throws if ns-3 has no AODV.
ns3::Ptr<ns3::Ipv4RoutingProtocol> install_aodv(const ns3::Ptr<ns3::Node>& node, const model::Cell& cell,
                                                model::NodeId id);

/// The routing of a node in a field. Where the node's routes lead into an ad hoc cell they only name the radio at which
/// a packet is to leave it, and this finds the way there.
class FieldRouting final : public ns3::Ipv4RoutingProtocol {
 public:
  /// `cells` are the node's, by their places in the network. `aodv` may be null, and serves its first ad hoc cell.
  FieldRouting(const model::Network& network, model::NodeIndex node, std::map<std::uint32_t, WifiCell*> cells,
               const ns3::Ptr<IntervalRouting>& routes, const ns3::Ptr<ns3::Ipv4RoutingProtocol>& aodv);

  ns3::Ptr<ns3::Ipv4Route> RouteOutput(ns3::Ptr<ns3::Packet> packet, const ns3::Ipv4Header& header,
                                       ns3::Ptr<ns3::NetDevice> device, ns3::Socket::SocketErrno& error) override;
  bool RouteInput(ns3::Ptr<const ns3::Packet> packet, const ns3::Ipv4Header& header,
                  ns3::Ptr<const ns3::NetDevice> device, ForwardArgument forward, MulticastArgument multicast,
                  DeliverArgument deliver, ErrorArgument fail) override;

  void SetIpv4(ns3::Ptr<ns3::Ipv4> ipv4) override;
  void NotifyInterfaceUp(std::uint32_t /*interface*/) override {}
  void NotifyInterfaceDown(std::uint32_t /*interface*/) override {}
  void NotifyAddAddress(std::uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}
  void NotifyRemoveAddress(std::uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}
  void PrintRoutingTable(ns3::Ptr<ns3::OutputStreamWrapper> /*stream*/, ns3::Time::Unit /*unit*/) const override {}

 private:
  struct Way {
    WifiCell* cell = nullptr;  ///< Null unless it leads into an ad hoc cell.
    model::Address target = 0;
  };

  [[nodiscard]] Way way_to(ns3::Ipv4Address destination) const;
  /// Null if the cell has no fixed path.
  [[nodiscard]] ns3::Ptr<ns3::Ipv4Route> fixed_route(const Way& way) const;
  [[nodiscard]] WifiCell* cell_of(const ns3::NetDevice& device) const;
  [[nodiscard]] bool is_for_aodv(const ns3::Ipv4Header& header, const ns3::Packet& datagram) const;
  void forward_by_aodv(const ns3::Ptr<const ns3::Packet>& packet, const ns3::Ipv4Header& header, model::Address target,
                       ns3::Ptr<const ns3::NetDevice> device, const UnicastForwardCallback& forward);

  const model::Network* network_;
  model::NodeIndex node_;
  model::Address address_;
  std::map<std::uint32_t, WifiCell*> cells_;
  ns3::Ptr<IntervalRouting> routes_;
  ns3::Ptr<ns3::Ipv4RoutingProtocol> aodv_;
  WifiCell* aodv_cell_ = nullptr;
  ns3::Ipv4* ipv4_ = nullptr;
};

}  // namespace dsb::ns3_adapter
