// SPDX-License-Identifier: GPL-2.0-only
#include "topology.hpp"

#include <ns3/channel.h>
#include <ns3/ipv4.h>
#include <ns3/loopback-net-device.h>
#include <ns3/names.h>
#include <ns3/node-list.h>

#include <deque>

namespace dsb::ns3_adapter {
namespace {

using Devices = std::vector<ns3::Ptr<ns3::NetDevice>>;

bool is_loopback(const ns3::Ptr<ns3::NetDevice>& device) {
  return static_cast<bool>(ns3::DynamicCast<ns3::LoopbackNetDevice>(device));
}

/// Those without a channel are listed under null.
std::map<ns3::Ptr<ns3::Channel>, Devices> devices_by_channel(Topology::Over over) {
  std::map<ns3::Ptr<ns3::Channel>, Devices> devices;
  for (auto node = ns3::NodeList::Begin(); node != ns3::NodeList::End(); ++node) {
    for (std::uint32_t index = 0; index < (*node)->GetNDevices(); ++index) {
      const ns3::Ptr<ns3::NetDevice> device = (*node)->GetDevice(index);
      const bool counts = over == Topology::Over::any_devices ? !is_loopback(device)
                                                              : device->GetChannel() && !addresses_of(device).empty();
      if (counts) devices[device->GetChannel()].push_back(device);
    }
  }
  return devices;
}

}  // namespace

std::string describe(const ns3::Ptr<ns3::Node>& node) {
  const std::string name = ns3::Names::FindName(node);
  return "ns-3 node " + std::to_string(node->GetId()) + (name.empty() ? "" : " (\"" + name + "\")");
}

std::vector<ns3::Ipv4Address> addresses_of(const ns3::Ptr<ns3::NetDevice>& device) {
  std::vector<ns3::Ipv4Address> addresses;
  const auto ipv4 = device->GetNode()->GetObject<ns3::Ipv4>();
  const std::int32_t interface = ipv4 && !is_loopback(device) ? ipv4->GetInterfaceForDevice(device) : -1;
  for (std::uint32_t index = 0; interface >= 0 && index < ipv4->GetNAddresses(interface); ++index) {
    const ns3::Ipv4Address address = ipv4->GetAddress(interface, index).GetLocal();
    if (!address.IsLocalhost() && !address.IsAny()) addresses.push_back(address);
  }
  return addresses;
}

std::vector<ns3::Ipv4Address> addresses_of(const ns3::Ptr<ns3::Node>& node) {
  std::vector<ns3::Ipv4Address> addresses;
  for (std::uint32_t index = 0; index < node->GetNDevices(); ++index) {
    for (const ns3::Ipv4Address address : addresses_of(node->GetDevice(index))) addresses.push_back(address);
  }
  return addresses;
}

const Topology::Path* Topology::path(const ns3::Ptr<ns3::Node>& from, const ns3::Ptr<ns3::Node>& to, Over over) {
  Paths& paths = paths_[{to->GetId(), over}];
  if (from->GetId() >= paths.size()) paths = search_from(to, over);
  return paths[from->GetId()] ? &*paths[from->GetId()] : nullptr;
}

Topology::Paths Topology::search_from(const ns3::Ptr<ns3::Node>& to, Over over) {
  auto unvisited = devices_by_channel(over);
  Paths paths(ns3::NodeList::GetNNodes());
  paths[to->GetId()].emplace();
  for (std::deque<ns3::Ptr<ns3::Node>> frontier{to}; !frontier.empty(); frontier.pop_front()) {
    const Path onward = *paths[frontier.front()->GetId()];
    for (std::uint32_t index = 0; index < frontier.front()->GetNDevices(); ++index) {
      const ns3::Ptr<ns3::NetDevice> next = frontier.front()->GetDevice(index);
      Devices& neighbours = unvisited[next->GetChannel()];
      if (std::find(neighbours.begin(), neighbours.end(), next) == neighbours.end()) continue;
      for (const ns3::Ptr<ns3::NetDevice>& device : std::exchange(neighbours, {})) {
        std::optional<Path>& path = paths[device->GetNode()->GetId()];
        if (path) continue;
        path = {onward.hops + 1, device, next, onward.last ? onward.last : next};
        frontier.push_back(device->GetNode());
      }
    }
  }
  return paths;
}

}  // namespace dsb::ns3_adapter
