// SPDX-License-Identifier: GPL-2.0-only
#include "gateway_routing.hpp"

#include <ns3/loopback-net-device.h>
#include <ns3/point-to-point-net-device.h>

#include <algorithm>

namespace dsb::ns3_adapter {
namespace {

constexpr std::uint32_t loopback_interface = 0;

bool has_only_fixed_tables(const ns3::Ptr<ns3::Ipv4RoutingProtocol>& protocol) {
  std::set<std::string> names = protocol_names(protocol);
  for (const char* fixed : {"ns3::Ipv4StaticRouting", "ns3::Ipv4GlobalRouting"}) names.erase(fixed);
  return names.empty();
}

ns3::Ipv4Header readdressed(ns3::Ipv4Header header, ns3::Ipv4Address source, ns3::Ipv4Address destination) {
  header.SetSource(source);
  header.SetDestination(destination);
  return header;
}

/// A device without ARP is not told the next hop. Unless it has only one, it reads the header for it, as the tunnel
/// into an LTE core does to find the handset.
bool enters_tunnel(const ns3::Ipv4Route& route, ns3::Ipv4Address waypoint, ns3::Ipv4Address destination) {
  const ns3::Ptr<ns3::NetDevice> device = route.GetOutputDevice();
  return waypoint != destination && (route.GetGateway().IsAny() || route.GetGateway() == waypoint) &&
         !device->NeedsArp() && !ns3::DynamicCast<ns3::PointToPointNetDevice>(device) &&
         !ns3::DynamicCast<ns3::LoopbackNetDevice>(device);
}

/// The protocol may keep the route that it gave, so this is a copy. Its next hop is never left to the header.
ns3::Ptr<ns3::Ipv4Route> route_by_way_of(ns3::Ipv4Address waypoint, const ns3::Ipv4Route& given) {
  return make_route(given.GetSource(), given.GetOutputDevice(),
                    given.GetGateway().IsAny() ? waypoint : given.GetGateway());
}

void forward_by_way_of(ns3::Ipv4Address waypoint, const ns3::Ipv4Route& route,
                       const ns3::Ptr<const ns3::Packet>& packet, const ns3::Ipv4Header& header,
                       const ns3::Ipv4RoutingProtocol::UnicastForwardCallback& forward) {
  if (!enters_tunnel(route, waypoint, header.GetDestination())) {
    forward(route_by_way_of(waypoint, route), packet, header);
    return;
  }
  TunnelTag tag;
  tag.origin = header.GetSource();
  tag.waypoint = waypoint;
  tag.destination = header.GetDestination();
  const ns3::Ptr<ns3::Packet> copy = packet->Copy();
  copy->AddByteTag(tag);
  forward(route_by_way_of(waypoint, route), copy, readdressed(header, header.GetSource(), waypoint));
}

/// The header as it was before the tunnel, if the packet has come through one.
ns3::Ipv4Header out_of_tunnel(const ns3::Packet& packet, const ns3::Ipv4Header& header) {
  TunnelTag tag;
  const bool found = find_byte_tag(packet, tag, [&](const TunnelTag& candidate) {
    return candidate.origin == header.GetSource() && candidate.waypoint == header.GetDestination();
  });
  return found ? readdressed(header, header.GetSource(), tag.destination) : header;
}

ns3::Ptr<ns3::Packet> without_waypoint(const ns3::Packet& packet) {
  ns3::Ptr<ns3::Packet> copy = packet.Copy();
  WaypointTag tag;
  copy->RemovePacketTag(tag);
  return copy;
}

}  // namespace

std::set<std::string> protocol_names(const ns3::Ptr<ns3::Ipv4RoutingProtocol>& protocol) {
  const auto list = ns3::DynamicCast<ns3::Ipv4ListRouting>(protocol);
  if (!list) return {protocol->GetInstanceTypeId().GetName()};
  std::set<std::string> names;
  std::int16_t priority = 0;
  for (std::uint32_t index = 0; index < list->GetNRoutingProtocols(); ++index) {
    names.merge(protocol_names(list->GetRoutingProtocol(index, priority)));
  }
  return names;
}

ns3::Ptr<GatewayRouting> GatewayRouting::install(const ns3::Ptr<ns3::Node>& node, Gateways& gateways, Ledger& ledger,
                                                 bool fills_gaps) {
  auto routing = ns3::CreateObject<GatewayRouting>(node, gateways, ledger, fills_gaps);
  routing->ipv4_->SetRoutingProtocol(routing);
  return routing;
}

GatewayRouting::GatewayRouting(const ns3::Ptr<ns3::Node>& node, Gateways& gateways, Ledger& ledger, bool fills_gaps)
    : node_(ns3::PeekPointer(node)),
      ipv4_(ns3::PeekPointer(node->GetObject<ns3::Ipv4>())),
      protocol_(ipv4_->GetRoutingProtocol()),
      list_(ns3::DynamicCast<ns3::Ipv4ListRouting>(protocol_)),
      gateways_(&gateways),
      ledger_(&ledger),
      fills_gaps_(fills_gaps && has_only_fixed_tables(protocol_)) {}

void GatewayRouting::add_scenario_address(ns3::Ipv4Address address) {
  changing_interfaces_ = true;
  ipv4_->AddAddress(loopback_interface, {address, ns3::Ipv4Mask::GetOnes()});
  changing_interfaces_ = false;
}

void GatewayRouting::add_exit(const ns3::Ptr<ns3::NetDevice>& device, ns3::Ipv4Address placeholder) {
  exits_.emplace_back(device);
  // Global routing passes over an interface that does not forward. It would crash on the missing node at the far end.
  ipv4_->SetForwarding(add_interface(device, placeholder.Get()), false);
}

bool GatewayRouting::is_exit(const ns3::Ptr<const ns3::NetDevice>& device) const {
  return std::find(exits_.begin(), exits_.end(), device) != exits_.end();
}

ns3::Ptr<ns3::Ipv4Route> GatewayRouting::loopback_route(ns3::Ipv4Address source) const {
  return make_route(source, ipv4_->GetNetDevice(loopback_interface), ns3::Ipv4Address::GetLoopback());
}

GatewayRouting::Way GatewayRouting::way_to(ns3::Ipv4Address waypoint, const ns3::Ptr<ns3::Packet>& packet,
                                           const ns3::Ipv4Header& header, const ns3::Ptr<ns3::NetDevice>& device) {
  ns3::Socket::SocketErrno error{};
  const ns3::Ptr<ns3::Ipv4Route> route =
      protocol_->RouteOutput(packet, readdressed(header, header.GetSource(), waypoint), device, error);
  if (route && packet) {
    WaypointTag tag;
    tag.origin = route->GetSource();
    tag.waypoint = waypoint;
    tag.destination = header.GetDestination();
    packet->ReplacePacketTag(tag);
  }
  return {route, waypoint};
}

GatewayRouting::Way GatewayRouting::way_to(const Gateways::Goal& goal, const ns3::Ptr<ns3::Packet>& packet,
                                           const ns3::Ipv4Header& header, const ns3::Ptr<ns3::NetDevice>& device) {
  const ns3::Ipv4Address unchosen = ns3::Ipv4Address::GetAny();
  if (goal.node == node_) {
    return {goal.exit ? make_route(unchosen, goal.exit) : loopback_route(unchosen), header.GetDestination()};
  }
  Topology& topology = gateways_->topology();
  // The address that faces this node is the likeliest to have a route, and a short one.
  const Topology::Path* const facing = topology.path(node_, goal.node, Topology::Over::any_devices);
  std::vector<ns3::Ipv4Address> waypoints;
  if (facing != nullptr) waypoints = addresses_of(facing->last);
  for (const ns3::Ipv4Address address : addresses_of(goal.node)) waypoints.push_back(address);
  for (const ns3::Ipv4Address waypoint : waypoints) {
    if (Way way = way_to(waypoint, packet, header, device); way.route) return way;
  }
  if (const auto* path = fills_gaps_ ? topology.path(node_, goal.node, Topology::Over::ip_interfaces) : nullptr) {
    return {make_route(addresses_of(path->device).at(0), path->device, addresses_of(path->next).at(0)),
            header.GetDestination()};
  }
  gateways_->warn_of_no_route(node_, goal);
  return {};
}

ns3::Ptr<ns3::Ipv4Route> GatewayRouting::RouteOutput(ns3::Ptr<ns3::Packet> packet, const ns3::Ipv4Header& header,
                                                     ns3::Ptr<ns3::NetDevice> device, ns3::Socket::SocketErrno& error) {
  const ns3::Ipv4Address destination = header.GetDestination();
  if (!gateways_->leads_out(node_, destination)) return protocol_->RouteOutput(packet, header, device, error);
  error = ns3::Socket::ERROR_NOROUTETOHOST;
  const std::optional<Gateways::Goal> goal = gateways_->goal(node_, destination);
  if (!goal) return nullptr;
  const auto [found, waypoint] = way_to(*goal, packet, header, device);
  // Without a packet, TCP is connecting. It would give up for good, although a route may come before its next SYN.
  if (!found && packet) return nullptr;
  const std::vector<ns3::Ipv4Address> own = found ? std::vector{found->GetSource()} : addresses_of(ns3::Ptr(node_));
  const ns3::Ipv4Address source = gateways_->source_at(node_, own.empty() ? ns3::Ipv4Address::GetAny() : own.front());
  // A bound socket keeps its own source.
  for (const ns3::Ipv4Address either : {source, header.GetSource()}) gateways_->note_crossing(either, destination);
  error = ns3::Socket::ERROR_NOTERROR;
  // Only RouteInput can change a header.
  if (!found || enters_tunnel(*found, waypoint, destination)) return loopback_route(source);
  ns3::Ptr<ns3::Ipv4Route> route = route_by_way_of(waypoint, *found);
  route->SetSource(source);
  return route;
}

bool GatewayRouting::RouteInput(ns3::Ptr<const ns3::Packet> packet, const ns3::Ipv4Header& header,
                                ns3::Ptr<const ns3::NetDevice> device, ForwardArgument forward,
                                MulticastArgument multicast, DeliverArgument deliver, ErrorArgument fail) {
  if (gateways_->open() && is_exit(device)) gateways_->note_crossing(header.GetSource(), header.GetDestination());
  const ns3::Ipv4Header real = out_of_tunnel(*packet, header);
  const ns3::Ipv4Address destination = real.GetDestination();
  if (!gateways_->concerns(real))
    return protocol_->RouteInput(packet, header, device, forward, multicast, deliver, fail);
  const auto interface = static_cast<std::uint32_t>(ipv4_->GetInterfaceForDevice(device));
  if (owns(destination) || ipv4_->IsDestinationAddress(destination, interface)) {
    ledger_->deliver(real, *packet);
    deliver(without_waypoint(*packet), real, interface);
    return true;
  }
  WaypointTag tag;
  if (packet->PeekPacketTag(tag) && tag.destination == destination && !owns(tag.waypoint)) {
    if (follow(tag, packet, real, device, forward, fail)) return true;
    if (!fills_gaps_) return false;
  }
  return send_on(*packet, real, forward);
}

// The protocol has not seen this packet before, so it is asked as for one that starts here. Nix routing then writes the
// path into it, and AODV looks for one.
bool GatewayRouting::send_on(const ns3::Packet& packet, const ns3::Ipv4Header& header,
                             const UnicastForwardCallback& forward) {
  const ns3::Ipv4Address destination = header.GetDestination();
  const std::optional<Gateways::Goal> goal = gateways_->goal(node_, destination);
  if (!goal && gateways_->leads_out(node_, destination)) return false;
  const ns3::Ptr<ns3::Packet> copy = without_waypoint(packet);
  const Way way = goal ? way_to(*goal, copy, header, nullptr) : way_to(destination, copy, header, nullptr);
  if (!way.route) return false;
  if (is_exit(way.route->GetOutputDevice())) gateways_->warn_if_unanswerable(header.GetSource());
  forward_by_way_of(way.waypoint, *way.route, copy, header, forward);
  return true;
}

// The protocol may queue the packet and call back later, with the header that it was shown.
bool GatewayRouting::follow(const WaypointTag& tag, const ns3::Ptr<const ns3::Packet>& packet,
                            const ns3::Ipv4Header& header, const ns3::Ptr<const ns3::NetDevice>& device,
                            const UnicastForwardCallback& forward, const ErrorCallback& fail) {
  using Packet = ns3::Ptr<const ns3::Packet>;
  const ns3::Ipv4Address source = header.GetSource();
  const UnicastForwardCallback forward_real(
      [forward, source, tag](const ns3::Ptr<ns3::Ipv4Route>& route, const Packet& held, const ns3::Ipv4Header& shown) {
        forward_by_way_of(tag.waypoint, *route, held, readdressed(shown, source, tag.destination), forward);
      });
  const ErrorCallback fail_real(
      [fail, source, tag](const Packet& held, const ns3::Ipv4Header& shown, ns3::Socket::SocketErrno error) {
        fail(held, readdressed(shown, source, tag.destination), error);
      });
  return protocol_->RouteInput(packet, readdressed(header, tag.origin, tag.waypoint), device, forward_real, {}, {},
                               fail_real);
}

void GatewayRouting::AddRoutingProtocol(ns3::Ptr<ns3::Ipv4RoutingProtocol> protocol, std::int16_t priority) {
  NS_ABORT_MSG_IF(!list_, "the node's routing protocol is not a list");
  list_->AddRoutingProtocol(protocol, priority);
}

std::uint32_t GatewayRouting::GetNRoutingProtocols() const { return list_ ? list_->GetNRoutingProtocols() : 1; }

ns3::Ptr<ns3::Ipv4RoutingProtocol> GatewayRouting::GetRoutingProtocol(std::uint32_t index,
                                                                      std::int16_t& priority) const {
  priority = 0;
  return list_ ? list_->GetRoutingProtocol(index, priority) : protocol_;
}

bool GatewayRouting::hears_of(std::uint32_t interface) const {
  return !changing_interfaces_ && !is_exit(ipv4_->GetNetDevice(interface));
}

void GatewayRouting::NotifyInterfaceUp(std::uint32_t interface) {
  if (hears_of(interface)) protocol_->NotifyInterfaceUp(interface);
}

void GatewayRouting::NotifyInterfaceDown(std::uint32_t interface) {
  if (hears_of(interface)) protocol_->NotifyInterfaceDown(interface);
}

void GatewayRouting::NotifyAddAddress(std::uint32_t interface, ns3::Ipv4InterfaceAddress address) {
  if (hears_of(interface)) protocol_->NotifyAddAddress(interface, address);
}

void GatewayRouting::NotifyRemoveAddress(std::uint32_t interface, ns3::Ipv4InterfaceAddress address) {
  if (hears_of(interface)) protocol_->NotifyRemoveAddress(interface, address);
}

void GatewayRouting::PrintRoutingTable(ns3::Ptr<ns3::OutputStreamWrapper> stream, ns3::Time::Unit unit) const {
  protocol_->PrintRoutingTable(stream, unit);
}

}  // namespace dsb::ns3_adapter
