// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/channel.h>
#include <ns3/node-list.h>

#include <deque>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "dsb/federate.hpp"
#include "packet_codec.hpp"
#include "routing.hpp"

namespace dsb::ns3_adapter {

/// Routes to the scenario's addresses through a topology that the user's program built, and the scenario may show only
/// in outline. The scenario decides where a packet leaves the program, or which of its nodes gets it; the packet goes
/// there by the fewest hops.
class ProgramRoutes {
 public:
  /// `nodes` and `boundary` go by the federate's nodes and links.
  ProgramRoutes(const Federate<Items>& federate, std::vector<ns3::Ptr<ns3::Node>> nodes,
                std::vector<ns3::Ptr<ns3::NetDevice>> boundary)
      : federate_(&federate), nodes_(std::move(nodes)), boundary_(std::move(boundary)) {
    for (auto node = ns3::NodeList::Begin(); node != ns3::NodeList::End(); ++node) note_addresses(**node);
  }

  /// Whether the program gave this address to an interface or a subnet, or it is no single node's.
  [[nodiscard]] bool is_the_programs(ns3::Ipv4Address address) const {
    return address.IsMulticast() || address.IsBroadcast() || own_addresses_.count(address) != 0;
  }

  ns3::Ptr<ns3::Ipv4Route> find(const ns3::Ptr<ns3::Node>& at, ns3::Ipv4Address destination) {
    const auto nearest = is_the_programs(destination) ? std::nullopt : nearest_named(*at);
    if (!nearest) return nullptr;
    const Node* goal = &federate_->nodes()[*nearest];
    const ns3::Ipv4Address source =
        nodes_[*nearest] == at ? ns3::Ipv4Address(goal->address) : ns3::Ipv4Address::GetZero();
    const Link* exit = nullptr;
    while (exit == nullptr && goal->address != destination.Get()) {
      const Link* const link = federate_->route(*goal, destination.Get());
      if (link == nullptr) return nullptr;
      if (link->peer_node == nullptr) {
        exit = link;
      } else {
        goal = link->peer_node;
      }
    }
    const std::size_t index = goal - federate_->nodes().data();
    if (nodes_[index] == at) return exit == nullptr ? nullptr : make_route(source, boundary_[exit->index]);
    const std::optional<Step>& step = steps_to(index)[at->GetId()];
    return step ? make_route(source.IsAny() ? step->source : source, step->device, step->gateway) : nullptr;
  }

  /// Whether the program's topology joins two of the federate's nodes.
  bool joins(std::size_t from, std::size_t to) { return steps_to(to)[nodes_[from]->GetId()].has_value(); }

 private:
  struct Step {
    std::uint32_t hops = 0;
    ns3::Ptr<ns3::NetDevice> device;
    ns3::Ipv4Address source;
    ns3::Ipv4Address gateway;
  };
  using Steps = std::vector<std::optional<Step>>;  // By ns-3's node id.

  static std::optional<ns3::Ipv4Address> address_of(const ns3::Ptr<ns3::NetDevice>& device) {
    const auto ipv4 = device->GetNode() ? device->GetNode()->GetObject<ns3::Ipv4>() : nullptr;
    const std::int32_t interface = ipv4 ? ipv4->GetInterfaceForDevice(device) : -1;
    if (interface < 0 || ipv4->GetNAddresses(interface) == 0) return std::nullopt;
    return ipv4->GetAddress(interface, 0).GetLocal();
  }

  void note_addresses(const ns3::Node& node) {
    const auto ipv4 = node.GetObject<ns3::Ipv4>();
    for (std::uint32_t interface = 0; ipv4 && interface < ipv4->GetNInterfaces(); ++interface) {
      for (std::uint32_t index = 0; index < ipv4->GetNAddresses(interface); ++index) {
        own_addresses_.insert(ipv4->GetAddress(interface, index).GetLocal());
        own_addresses_.insert(ipv4->GetAddress(interface, index).GetBroadcast());
      }
    }
  }

  std::optional<std::size_t> nearest_named(const ns3::Node& node) {
    std::optional<std::size_t> nearest;
    for (std::size_t index = 0; index < nodes_.size(); ++index) {
      if (nodes_[index]->GetId() == node.GetId()) return index;
    }
    for (std::size_t index = 0; index < nodes_.size(); ++index) {
      const std::optional<Step>& step = steps_to(index)[node.GetId()];
      if (step && (!nearest || step->hops < steps_to(*nearest)[node.GetId()]->hops)) nearest = index;
    }
    return nearest;
  }

  /// A breadth-first search from the goal, over devices that share a channel and have addresses.
  const Steps& steps_to(std::size_t goal) {
    Steps& steps = steps_[goal];
    if (!steps.empty()) return steps;
    steps.resize(ns3::NodeList::GetNNodes());
    steps[nodes_[goal]->GetId()].emplace();
    for (std::deque<ns3::Ptr<ns3::Node>> frontier{nodes_[goal]}; !frontier.empty(); frontier.pop_front()) {
      for (std::uint32_t index = 0; index < frontier.front()->GetNDevices(); ++index) {
        reach_neighbours(frontier.front()->GetDevice(index), steps, frontier);
      }
    }
    return steps;
  }

  static void reach_neighbours(const ns3::Ptr<ns3::NetDevice>& device, Steps& steps,
                               std::deque<ns3::Ptr<ns3::Node>>& frontier) {
    const auto gateway = address_of(device);
    const ns3::Ptr<ns3::Channel> channel = gateway ? device->GetChannel() : nullptr;
    for (std::size_t index = 0; channel && index < channel->GetNDevices(); ++index) {
      const ns3::Ptr<ns3::NetDevice> neighbour = channel->GetDevice(index);
      const auto source = address_of(neighbour);
      if (!source || steps[neighbour->GetNode()->GetId()]) continue;
      steps[neighbour->GetNode()->GetId()] = {steps[device->GetNode()->GetId()]->hops + 1, neighbour, *source,
                                              *gateway};
      frontier.push_back(neighbour->GetNode());
    }
  }

  const Federate<Items>* federate_;
  std::vector<ns3::Ptr<ns3::Node>> nodes_;
  std::vector<ns3::Ptr<ns3::NetDevice>> boundary_;
  std::set<ns3::Ipv4Address> own_addresses_;
  std::map<std::size_t, Steps> steps_;  // By goal.
};

/// One node's share of ProgramRoutes. It goes in an Ipv4ListRouting, which delivers what is for the node itself.
class ProgramRouting final : public FixedRouting {
 public:
  ProgramRouting(ProgramRoutes& routes, const ns3::Ptr<ns3::Node>& node)
      : routes_(&routes), node_(ns3::PeekPointer(node)) {}

 private:
  ns3::Ptr<ns3::Ipv4Route> find(ns3::Ipv4Address destination) override {
    const auto [known, added] = found_.try_emplace(destination);
    if (added) known->second = routes_->find(node_, destination);
    return known->second;
  }

  ProgramRoutes* routes_;
  ns3::Node* node_;
  std::map<ns3::Ipv4Address, ns3::Ptr<ns3::Ipv4Route>> found_;
};

}  // namespace dsb::ns3_adapter
