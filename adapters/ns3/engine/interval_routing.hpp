// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "routing.hpp"
#include "routing/rerouter.hpp"
#include "routing/routing.hpp"
#include "window_scheduler.hpp"

namespace dsb::ns3_adapter {

/// The routes of a part's nodes, which follow its links' changes.
class RouteTables {
 public:
  /// `part` must outlive this.
  explicit RouteTables(const model::Network& part) : tables_(&part), seed_(part.seed) {
    if (part.route_map) rerouter_.emplace(part);
  }

  void expect(const model::LinkChange& change) { rerouter_->expect(change); }

  /// Their `nodes`, `routes` and `link_sets` at ns-3's present time.
  const model::Network& present() {
    for (; rerouter_ && rerouter_->next_time() <= now(); ++version_) tables_ = &(later_ = rerouter_->advance());
    return *tables_;
  }

  [[nodiscard]] std::uint64_t version() const { return version_; }
  [[nodiscard]] std::uint64_t seed() const { return seed_; }

 private:
  const model::Network* tables_;
  model::Network later_;
  std::optional<routing::Rerouter> rerouter_;
  std::uint64_t seed_;
  std::uint64_t version_ = 1;
};

/// One node's routes in the tables, which must outlive it.
class IntervalRouting final : public ns3::Ipv4RoutingProtocol {
 public:
  /// The node's device on a route's link or cell.
  using DeviceOf = std::function<ns3::Ptr<ns3::NetDevice>(const model::Route&)>;

  IntervalRouting(RouteTables& tables, model::NodeIndex node, DeviceOf device_of)
      : tables_(&tables),
        node_(node),
        address_(tables.present().nodes[node].address),
        device_of_(std::move(device_of)) {}

  ns3::Ptr<ns3::Ipv4Route> RouteOutput(ns3::Ptr<ns3::Packet> packet, const ns3::Ipv4Header& header,
                                       ns3::Ptr<ns3::NetDevice> /*device*/, ns3::Socket::SocketErrno& error) override {
    const ns3::Ptr<ns3::Ipv4Route>& route = find(header, ns3::PeekPointer(packet));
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
    const ns3::Ptr<ns3::Ipv4Route>& route = find(header, ns3::PeekPointer(packet));
    if (route) forward(route, packet, header);
    return static_cast<bool>(route);
  }

  [[nodiscard]] const model::Network& tables() const { return tables_->present(); }

  void SetIpv4(ns3::Ptr<ns3::Ipv4> ipv4) override { ipv4_ = ns3::PeekPointer(ipv4); }
  void NotifyInterfaceUp(std::uint32_t /*interface*/) override {}
  void NotifyInterfaceDown(std::uint32_t /*interface*/) override {}
  void NotifyAddAddress(std::uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}
  void NotifyRemoveAddress(std::uint32_t /*interface*/, ns3::Ipv4InterfaceAddress /*address*/) override {}
  void PrintRoutingTable(ns3::Ptr<ns3::OutputStreamWrapper> /*stream*/, ns3::Time::Unit /*unit*/) const override {}

  /// Sees each packet for the node before reassembly, which none of ns-3's traces does.
  std::function<void(const ns3::Ipv4Header&, const ns3::Packet&)> on_delivery;

 private:
  /// `datagram` follows the header, and is null for a socket that is about to connect.
  static std::uint64_t flow_hash_of(const ns3::Ipv4Header& header, const ns3::Packet* datagram) {
    std::array<std::uint8_t, 4> ports{};
    const std::uint8_t protocol = header.GetProtocol();
    const bool has_ports = protocol == schemas::ip::tcp_number || protocol == schemas::ip::udp_number;
    if (datagram != nullptr && has_ports && header.IsLastFragment() && header.GetFragmentOffset() == 0) {
      datagram->CopyData(ports.data(), ports.size());
    }
    return schemas::flow_hash(header.GetSource().Get(), header.GetDestination().Get(), protocol,
                              schemas::ip::read_big_endian<std::uint16_t>(ports.data()),
                              schemas::ip::read_big_endian<std::uint16_t>(&ports[2]));
  }

  /// Null if there is none.
  const ns3::Ptr<ns3::Ipv4Route>& find(const ns3::Ipv4Header& header, const ns3::Packet* datagram) {
    const model::Network& tables = tables_->present();
    const model::Node& node = tables.nodes[node_];
    if (std::exchange(version_, tables_->version()) != tables_->version()) routes_.assign(node.route_count, nullptr);
    const model::Route* route = &routing::find_route(tables, node_, header.GetDestination().Get());
    ns3::Ptr<ns3::Ipv4Route>* made = &routes_[route - &tables.routes[node.first_route]];
    model::Route chosen{0, model::Route::Via::link, 0, 0};
    if (route->via == model::Route::Via::link_set) {
      chosen.index = routing::choose_link(tables.link_sets[route->index], tables_->seed(), node.id,
                                          flow_hash_of(header, datagram));
      route = &chosen;
      made = &routes_by_link_[chosen.index];
    }
    if (!*made && route->via != model::Route::Via::nowhere)
      *made = make_route(address_, device_of_(*route), ns3::Ipv4Address(route->next_hop));
    return *made;
  }

  RouteTables* tables_;
  model::NodeIndex node_;
  ns3::Ipv4Address address_;
  DeviceOf device_of_;
  std::uint64_t version_ = 0;
  // ns-3's forms of the routes that have been used.
  std::vector<ns3::Ptr<ns3::Ipv4Route>> routes_;
  std::map<std::uint32_t, ns3::Ptr<ns3::Ipv4Route>> routes_by_link_;
  ns3::Ipv4* ipv4_ = nullptr;
};

}  // namespace dsb::ns3_adapter
