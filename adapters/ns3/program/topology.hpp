// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-address.h>
#include <ns3/net-device.h>
#include <ns3/node.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace dsb::ns3_adapter {

/// Such as `ns-3 node 3 ("client")`.
std::string describe(const ns3::Ptr<ns3::Node>& node);

/// The addresses that the program has given a node's interfaces, or those of one of its devices.
std::vector<ns3::Ipv4Address> addresses_of(const ns3::Ptr<ns3::Node>& node);
std::vector<ns3::Ipv4Address> addresses_of(const ns3::Ptr<ns3::NetDevice>& device);

/// How the program's devices join its nodes. It says nothing of routes, or of whether a radio is in range.
class Topology {
 public:
  enum class Over : std::uint8_t {
    /// Bridges too. Devices that show no channel, such as LTE's and tunnels, all count as joined.
    any_devices,
    /// Only devices that have an address and share a channel.
    ip_interfaces,
  };

  /// The first hop of a shortest path.
  struct Path {
    std::uint32_t hops = 0;
    ns3::Ptr<ns3::NetDevice> device;  ///< It leaves by this,
    ns3::Ptr<ns3::NetDevice> next;    ///< comes to this,
    ns3::Ptr<ns3::NetDevice> last;    ///< and ends at this.
  };

  /// Null if there is none. Paths to a node are found once, when they are first asked for.
  const Path* path(const ns3::Ptr<ns3::Node>& from, const ns3::Ptr<ns3::Node>& to, Over over);

 private:
  using Paths = std::vector<std::optional<Path>>;  // By ns-3's node id.

  static Paths search_from(const ns3::Ptr<ns3::Node>& to, Over over);

  std::map<std::pair<std::uint32_t, Over>, Paths> paths_;
};

}  // namespace dsb::ns3_adapter
