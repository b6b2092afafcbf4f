// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-address-helper.h>
#include <ns3/node.h>

#include <string>

namespace ordinary {

struct Shape {
  std::string network = "line";
  std::string routing = "global";  ///< Or static, none, nix, rip, aodv, olsr, dsdv.
  bool list = false;               ///< The protocol is in a list behind static routing, and not by itself.
  std::string base = "192.168.1.0";
  double spacing_m = 40;
  std::string traces;  ///< The prefix of pcap and ASCII traces of the point-to-point links.
};

/// The two ends of every network.
struct Ends {
  ns3::Ptr<ns3::Node> host;
  ns3::Ptr<ns3::Node> gateway;
};

/// line, lan, switch, pieces, wifi, wifi-ax, manet or lte. Its subnets count up from `base`.
Ends build(const Shape& shape);

}  // namespace ordinary
