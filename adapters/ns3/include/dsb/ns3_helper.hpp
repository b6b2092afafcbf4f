// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-address.h>
#include <ns3/net-device-container.h>
#include <ns3/node.h>

#include <memory>
#include <string>

namespace ns3 {

/// Makes an ns-3 program a federate of a dsb scenario, whose `federates[].command` starts it. A program has one.
/// An error ends the program and the run, and `dsb run` says why.
class BackplaneHelper {
 public:
  /// Joins the federation.
  BackplaneHelper();
  BackplaneHelper(const BackplaneHelper&) = delete;
  BackplaneHelper& operator=(const BackplaneHelper&) = delete;
  ~BackplaneHelper();

  /// Makes `node`, which has an IPv4 stack, the scenario's node `name`. Every node that the scenario gives this
  /// federate needs one. Returns a new point-to-point device for each of its links to other federates.
  NetDeviceContainer Install(Ptr<Node> node, const std::string& name);

  /// The scenario's address for one of this federate's nodes, or for a node at the far end of one of their links.
  Ipv4Address GetAddress(const std::string& name) const;

  /// Call this once, in place of Simulator::Run. It adds the scenario's addresses, routes and flows, and returns when
  /// the federation has ended. After Simulator::Stop, the others go on without this program.
  void Run();

 private:
  class Impl;
  std::unique_ptr<Impl> m_impl;
};

}  // namespace ns3
