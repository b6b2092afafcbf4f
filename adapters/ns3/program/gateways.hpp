// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-header.h>
#include <ns3/node.h>

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "address_book.hpp"
#include "topology.hpp"

namespace dsb::ns3_adapter {

/// What the scenario decides about a program's packets: at which node one leaves the program, or is delivered. How it
/// gets to that node is for the program's own routing.
class Gateways {
 public:
  struct Goal {
    ns3::Ptr<ns3::Node> node;
    ns3::Ptr<ns3::NetDevice> exit;  ///< Null if the packet is for the node itself.
  };

  /// `nodes` and `exits` go by the federate's nodes and links. A link inside the program has no exit.
  Gateways(Federate<Items>& federate, std::vector<ns3::Ptr<ns3::Node>> nodes,
           std::vector<ns3::Ptr<ns3::NetDevice>> exits);

  [[nodiscard]] const AddressBook& addresses() const { return addresses_; }
  Topology& topology() { return topology_; }

  /// False once the federation has ended. Only the program's own routing is then left.
  [[nodiscard]] bool open() const { return federate_ != nullptr; }
  void close() { federate_ = nullptr; }
  void forget_nodes() {
    close();
    topology_ = {};
    nodes_.clear();
    exits_.clear();
  }

  /// Whether only the federation can take a packet there: it is another federate's address or the scenario's, or lies
  /// in a piece of the program that none of its devices join to `at`.
  bool leads_out(const ns3::Ptr<ns3::Node>& at, ns3::Ipv4Address destination);

  /// Nothing if the scenario has no route, or the destination is in the `networks` that the route comes to.
  std::optional<Goal> goal(const ns3::Ptr<ns3::Node>& at, ns3::Ipv4Address destination);

  /// The source of a packet that `node` sends into the federation. `proposed` is the choice of the program's routing.
  [[nodiscard]] ns3::Ipv4Address source_at(const ns3::Ptr<ns3::Node>& node, ns3::Ipv4Address proposed) const;

  /// Whether the packet is the federation's business, and so counts in its results.
  [[nodiscard]] bool concerns(const ns3::Ipv4Header& header) const;
  /// From now on, so do all packets between these addresses, even if both are the program's.
  void note_crossing(ns3::Ipv4Address source, ns3::Ipv4Address destination);

  // Each of these warns once.
  void warn_of_no_route(const ns3::Ptr<ns3::Node>& from, const Goal& goal);
  void warn_if_unanswerable(ns3::Ipv4Address source);

 private:
  /// The scenario's node whose routes an ns-3 node follows: itself, the one whose `networks` hold it, or the nearest.
  const Node* find_home(const ns3::Ptr<ns3::Node>& node);
  [[nodiscard]] const ns3::Ptr<ns3::Node>& node_for(const Node& named) const;
  [[nodiscard]] const Node* named(const ns3::Ptr<ns3::Node>& node) const;

  Federate<Items>* federate_;
  AddressBook addresses_;
  Topology topology_;
  std::vector<ns3::Ptr<ns3::Node>> nodes_;
  std::vector<ns3::Ptr<ns3::NetDevice>> exits_;
  std::map<std::uint32_t, const Node*> homes_;  // By ns-3's node id.
  std::set<ns3::Ipv4Address> unanswerable_;     // The program's addresses that are in no `networks`.
  std::set<std::pair<ns3::Ipv4Address, ns3::Ipv4Address>> crossings_;
  bool warned_of_no_route_ = false;
};

}  // namespace dsb::ns3_adapter
