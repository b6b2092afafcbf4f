// SPDX-License-Identifier: GPL-2.0-only
#include "gateways.hpp"

#include <ns3/node-list.h>

#include <algorithm>

#include "schemas/wording.hpp"
#include "window_scheduler.hpp"

namespace dsb::ns3_adapter {

Gateways::Gateways(Federate<Items>& federate, std::vector<ns3::Ptr<ns3::Node>> nodes,
                   std::vector<ns3::Ptr<ns3::NetDevice>> exits)
    : federate_(&federate), addresses_(federate), nodes_(std::move(nodes)), exits_(std::move(exits)) {
  for (const Node& node : federate.nodes()) homes_[node_for(node)->GetId()] = &node;
  for (auto node = ns3::NodeList::Begin(); node != ns3::NodeList::End(); ++node) {
    for (const ns3::Ipv4Address address : addresses_of(*node)) {
      if (!addresses_.is_declared(address)) unanswerable_.insert(address);
    }
  }
}

const ns3::Ptr<ns3::Node>& Gateways::node_for(const Node& named) const {
  return nodes_[&named - federate_->nodes().data()];
}

const Node* Gateways::named(const ns3::Ptr<ns3::Node>& node) const {
  const auto home = homes_.find(node->GetId());
  return home != homes_.end() && home->second != nullptr && node_for(*home->second) == node ? home->second : nullptr;
}

const Node* Gateways::find_home(const ns3::Ptr<ns3::Node>& node) {
  for (const ns3::Ipv4Address address : addresses_of(node)) {
    if (addresses_.is_declared(address)) return addresses_.subnet_of(address)->node;
  }
  const Node* nearest = nullptr;
  std::uint32_t fewest_hops = UINT32_MAX;
  for (const Node& candidate : federate_->nodes()) {
    const Topology::Path* const path = topology_.path(node, node_for(candidate), Topology::Over::any_devices);
    if (path == nullptr || path->hops >= fewest_hops) continue;
    nearest = &candidate;
    fewest_hops = path->hops;
  }
  return nearest;
}

bool Gateways::leads_out(const ns3::Ptr<ns3::Node>& at, ns3::Ipv4Address destination) {
  if (!open()) return false;
  if (!addresses_.is_declared(destination)) return addresses_.is_foreign(destination);
  return topology_.path(at, node_for(*addresses_.subnet_of(destination)->node), Topology::Over::any_devices) == nullptr;
}

std::optional<Gateways::Goal> Gateways::goal(const ns3::Ptr<ns3::Node>& at, ns3::Ipv4Address destination) {
  const auto [home, added] = homes_.try_emplace(at->GetId());
  if (added) home->second = find_home(at);
  for (const Node* node = home->second; node != nullptr;) {
    if (node->address == destination.Get()) return Goal{node_for(*node), nullptr};
    // The program asks before it has chosen a source or ports, so with multipath the destination alone decides.
    PacketId packet{};
    packet.destination = destination.Get();
    const Link* const link = federate_->route(*node, now(), 0, packet);
    if (link == nullptr) break;
    if (link->peer_node == nullptr) return Goal{node_for(*node), exits_[link->index]};
    node = link->peer_node;
  }
  return std::nullopt;
}

ns3::Ipv4Address Gateways::source_at(const ns3::Ptr<ns3::Node>& node, ns3::Ipv4Address proposed) const {
  if (addresses_.is_declared(proposed)) return proposed;
  if (!federate_->subnets().empty()) {
    for (const ns3::Ipv4Address address : addresses_of(node)) {
      if (addresses_.is_declared(address)) return address;
    }
  }
  const Node* const self = named(node);
  return self != nullptr ? ns3::Ipv4Address(self->address) : proposed;
}

bool Gateways::concerns(const ns3::Ipv4Header& header) const {
  if (!open()) return false;
  const ns3::Ipv4Address source = header.GetSource();
  const ns3::Ipv4Address destination = header.GetDestination();
  return addresses_.is_foreign(destination) || addresses_.is_foreign(source) ||
         crossings_.count({source, destination}) != 0;
}

void Gateways::note_crossing(ns3::Ipv4Address source, ns3::Ipv4Address destination) {
  if (!addresses_.is_foreign(source) && !addresses_.is_foreign(destination)) crossings_.emplace(source, destination);
}

void Gateways::warn_of_no_route(const ns3::Ptr<ns3::Node>& from, const Goal& goal) {
  if (std::exchange(warned_of_no_route_, true)) return;
  federate_->report().warning("at " + schemas::exact_seconds(now()) + " s the program's routing had no route from " +
                              describe(from) + " to " + describe(goal.node) + ", which is the scenario's \"" +
                              named(goal.node)->name + "\"; add one, or start the traffic once there is one");
}

void Gateways::warn_if_unanswerable(ns3::Ipv4Address source) {
  if (unanswerable_.count(source) == 0) return;
  unanswerable_.clear();
  federate_->report().warning("a packet left from " + text_of(source) +
                              ", which no answer can reach; add its subnet to the gateway's \"networks\"");
}

}  // namespace dsb::ns3_adapter
