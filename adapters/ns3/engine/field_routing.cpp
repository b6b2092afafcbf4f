// SPDX-License-Identifier: GPL-2.0-only
#include "field_routing.hpp"

#ifdef DSB_NS3_HAS_AODV
#include <ns3/aodv-routing-protocol.h>
#endif

#include "link_end.hpp"

namespace dsb::ns3_adapter {
namespace {

/// A packet in the hands of ns-3's AODV, which drops some without a word. So it is dropped if the last callback that
/// could forward it goes unused.
class Custody {
 public:
  Custody(WifiCell& cell, const ns3::Ptr<const ns3::Packet>& packet, const ns3::Ipv4Header& header)
      : cell_(cell.hold_packet()), packet_(packet), header_(header) {}
  Custody(const Custody&) = delete;
  Custody& operator=(const Custody&) = delete;

  ~Custody() {
    if (WifiCell* const cell = release()) cell->drop(header_, *packet_);
  }

  /// Null if that has been done, or the run is over.
  WifiCell* release() {
    WifiCell* const cell = cell_ ? *std::exchange(cell_, nullptr) : nullptr;
    if (cell != nullptr) cell->release_packet();
    return cell;
  }

  [[nodiscard]] const ns3::Ipv4Header& header() const { return header_; }

 private:
  std::shared_ptr<WifiCell*> cell_;
  ns3::Ptr<const ns3::Packet> packet_;
  ns3::Ipv4Header header_;
};

/// AODV knows only the cell's radios, so it is shown a packet for a gateway as one to the gateway.
ns3::Ipv4Header addressed_to(ns3::Ipv4Header header, model::Address target) {
  header.SetDestination(ns3::Ipv4Address(target));
  return header;
}

}  // namespace

ns3::Ptr<ns3::Ipv4RoutingProtocol> install_aodv([[maybe_unused]] const ns3::Ptr<ns3::Node>& node,
                                                [[maybe_unused]] const model::Cell& cell,
                                                [[maybe_unused]] model::NodeId id) {
#ifdef DSB_NS3_HAS_AODV
  const auto aodv = ns3::CreateObject<ns3::aodv::RoutingProtocol>();
  aodv->AssignStreams(first_stream(model::Purpose::aodv_jitter, static_cast<std::uint64_t>(id)));
  node->AggregateObject(aodv);
  aodv->SetIpv4(node->GetObject<ns3::Ipv4>());
  return aodv;
#else
  refuse_cell(cell, R"(this ns-3 was built without its aodv module. Enable that, or choose "routing": "fixed")");
#endif
}

FieldRouting::FieldRouting(const model::Network& network, model::NodeIndex node,
                           std::map<std::uint32_t, WifiCell*> cells, const ns3::Ptr<IntervalRouting>& routes,
                           const ns3::Ptr<ns3::Ipv4RoutingProtocol>& aodv)
    : network_(&network),
      node_(node),
      address_(network.nodes[node].address),
      cells_(std::move(cells)),
      routes_(routes),
      aodv_(aodv) {
  for (const auto& [index, cell] : cells_) {
    if (aodv_ && aodv_cell_ == nullptr && network.cells[index].is_ad_hoc()) aodv_cell_ = cell;
  }
}

void FieldRouting::SetIpv4(ns3::Ptr<ns3::Ipv4> ipv4) {
  ipv4_ = ns3::PeekPointer(ipv4);
  routes_->SetIpv4(ipv4);
  if (!aodv_) return;
  aodv_->NotifyInterfaceUp(static_cast<std::uint32_t>(ipv4->GetInterfaceForDevice(aodv_cell_->device_of(node_))));
}

FieldRouting::Way FieldRouting::way_to(ns3::Ipv4Address destination) const {
  const model::Route& route = routing::find_route(routes_->tables(), node_, destination.Get());
  if (route.via != model::Route::Via::cell || !network_->cells[route.index].is_ad_hoc()) return {};
  return {cells_.at(route.index), route.next_hop != 0 ? route.next_hop : destination.Get()};
}

ns3::Ptr<ns3::Ipv4Route> FieldRouting::fixed_route(const Way& way) const {
  const model::Address next_hop = way.cell->next_hop(address_, way.target);
  if (next_hop == 0) return nullptr;
  return make_route(ns3::Ipv4Address(address_), way.cell->device_of(node_), ns3::Ipv4Address(next_hop));
}

WifiCell* FieldRouting::cell_of(const ns3::NetDevice& device) const {
  for (const auto& [index, cell] : cells_) {
    if (ns3::PeekPointer(cell->device_of(node_)) == &device) return cell;
  }
  return nullptr;
}

bool FieldRouting::is_for_aodv(const ns3::Ipv4Header& header, const ns3::Packet& datagram) const {
  return aodv_cell_ != nullptr && aodv_cell_->is_routing(header, datagram);
}

ns3::Ptr<ns3::Ipv4Route> FieldRouting::RouteOutput(ns3::Ptr<ns3::Packet> packet, const ns3::Ipv4Header& header,
                                                   ns3::Ptr<ns3::NetDevice> device, ns3::Socket::SocketErrno& error) {
  if (packet && is_for_aodv(header, *packet)) return aodv_->RouteOutput(packet, header, device, error);
  const Way way = way_to(header.GetDestination());
  if (way.cell == nullptr) return routes_->RouteOutput(packet, header, device, error);
  error = ns3::Socket::ERROR_NOTERROR;
  if (way.cell == aodv_cell_) return aodv_->RouteOutput(packet, addressed_to(header, way.target), nullptr, error);
  const ns3::Ptr<ns3::Ipv4Route> route = fixed_route(way);
  // A packet without a path comes back by the loopback, to be dropped in its cell.
  return route ? route
               : make_route(ns3::Ipv4Address(address_), ipv4_->GetNetDevice(0), ns3::Ipv4Address::GetLoopback());
}

bool FieldRouting::RouteInput(ns3::Ptr<const ns3::Packet> packet, const ns3::Ipv4Header& header,
                              ns3::Ptr<const ns3::NetDevice> device, ForwardArgument forward,
                              MulticastArgument multicast, DeliverArgument deliver, ErrorArgument fail) {
  WifiCell* const came_from = cell_of(*device);
  if (came_from != nullptr && header.GetDestination().IsBroadcast()) {
    // ns-3's ad hoc MAC also passes up the broadcasts of the channel's other cells.
    if (!came_from->has_radio_at(header.GetSource().Get())) return true;
    if (!is_for_aodv(header, *packet)) {
      came_from->take_broadcast(addressed_to(header, address_), *packet);
      deliver(packet, header, static_cast<std::uint32_t>(ipv4_->GetInterfaceForDevice(device)));
      return true;
    }
  }
  if (is_for_aodv(header, *packet)) {
    aodv_->RouteInput(packet, header, device, forward, multicast, deliver, ErrorCallback([](auto&&...) {}));
    return true;
  }
  if (header.GetDestination().Get() == address_) {
    if (came_from == nullptr || came_from != aodv_cell_) {
      return routes_->RouteInput(packet, header, device, forward, multicast, deliver, fail);
    }
    // AODV keeps alive the routes that it sees in use.
    routes_->on_delivery(header, *packet);
    return aodv_->RouteInput(packet, header, device, forward, multicast, deliver, fail);
  }
  const Way way = way_to(header.GetDestination());
  if (way.cell == nullptr) return routes_->RouteInput(packet, header, device, forward, multicast, deliver, fail);
  if (way.cell == aodv_cell_) {
    forward_by_aodv(packet, header, way.target, device, forward);
  } else if (const ns3::Ptr<ns3::Ipv4Route> route = fixed_route(way)) {
    forward(route, packet, header);
  } else {
    way.cell->drop(header, *packet);
  }
  return true;
}

void FieldRouting::forward_by_aodv(const ns3::Ptr<const ns3::Packet>& packet, const ns3::Ipv4Header& header,
                                   model::Address target, ns3::Ptr<const ns3::NetDevice> device,
                                   const UnicastForwardCallback& forward) {
  const ns3::Ipv4Header shown = addressed_to(header, target);
  const ns3::Ptr<ns3::NetDevice> loopback = ipv4_->GetNetDevice(0);
  const ns3::Ptr<ns3::Packet> copy = packet->Copy();
  if (device != loopback && cell_of(*device) != aodv_cell_) {
    // AODV looks for a route only for its node's own packets, so one that enters the cell here passes for such.
    ns3::Socket::SocketErrno error{};
    const ns3::Ptr<ns3::Ipv4Route> route = aodv_->RouteOutput(copy, shown, nullptr, error);
    if (route->GetOutputDevice() != loopback) return forward(route, copy, header);
    device = loopback;
  }
  const auto custody = std::make_shared<Custody>(*aodv_cell_, packet, header);
  const UnicastForwardCallback send_on([custody, forward](const ns3::Ptr<ns3::Ipv4Route>& route,
                                                          const ns3::Ptr<const ns3::Packet>& datagram,
                                                          const ns3::Ipv4Header& /*shown*/) {
    if (custody->release() != nullptr) forward(route, datagram, custody->header());
  });
  aodv_->RouteInput(copy, shown, device, send_on, {}, {}, ErrorCallback([](auto&&...) {}));
}

}  // namespace dsb::ns3_adapter
