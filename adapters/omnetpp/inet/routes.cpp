#include "routes.hpp"

#include <inet/networklayer/common/L3AddressResolver.h>
#include <inet/networklayer/ipv4/IIpv4RoutingTable.h>
#include <inet/networklayer/ipv4/Ipv4InterfaceData.h>

#include <algorithm>

namespace dsb::omnetpp_adapter {
namespace {

bool is_a_nodes(const Federate& federate, std::uint32_t address) {
  const dsb_run& run = *dsb_get_run(federate.handle());
  return address - run.first_address < run.address_count;
}

bool is_ours(const inet::NetworkInterface& interface) { return interface.getProperties()->get("backplane") != nullptr; }

/// Those that the model itself gave a node.
std::vector<inet::Ipv4Address> own_addresses(opp::cModule& module) {
  std::vector<inet::Ipv4Address> addresses;
  const inet::IInterfaceTable& interfaces = *inet::L3AddressResolver().interfaceTableOf(&module);
  for (int index = 0; index < interfaces.getNumInterfaces(); ++index) {
    const inet::NetworkInterface& interface = *interfaces.getInterface(index);
    const auto* const ipv4 = interface.findProtocolData<inet::Ipv4InterfaceData>();
    if (ipv4 == nullptr || ipv4->getIPAddress().isUnspecified() || interface.isLoopback() || is_ours(interface))
      continue;
    addresses.push_back(ipv4->getIPAddress());
  }
  return addresses;
}

void check_addresses(const Federate& federate, opp::cModule& module) {
  const std::vector<Subnet>& subnets = federate.subnets();
  for (const inet::Ipv4Address& address : own_addresses(module)) {
    const auto is_behind_another = [&](const Subnet& subnet) {
      return subnet.node == nullptr && subnet.contains(address.getInt());
    };
    if (!is_a_nodes(federate, address.getInt()) && std::none_of(subnets.begin(), subnets.end(), is_behind_another))
      continue;
    throw Error(DSB_REFUSED, fmt::format(R"({} has the address {}, which the scenario uses too; change the )"
                                         R"(configurator's addresses, or the scenario's "addresses")",
                                         module.getFullPath(), address.str()));
  }
}

/// Fills one node's routing table. A node that the scenario does not name follows the routes of its `guide`.
class TableFiller {
 public:
  TableFiller(Federate& federate, const Placement& placement, inet::IIpv4RoutingTable& table, const Node& guide)
      : federate_(&federate), placement_(&placement), table_(&table), guide_(&guide) {}

  void fill() {
    forget_configured_routes();
    for (const auto& [node, module] : placement_->modules) ways_to_nodes_[node] = find_way_to(*module);
    const dsb_run& run = *dsb_get_run(federate_->handle());
    const std::uint32_t end = run.first_address + run.address_count;
    for (std::uint32_t first = run.first_address, next = first; first != end; first = next) {
      const Way way = way_to(first);
      while (next != end && way_to(next) == way) ++next;
      add_range(first, next, way);
    }
    for (const Subnet& subnet : federate_->subnets()) {
      if (subnet.node == nullptr)
        add_prefix(subnet.address, static_cast<int>(subnet.prefix_length), way_to(subnet.address));
    }
  }

  /// Null, or a node that the scenario's packets must reach from here and cannot.
  [[nodiscard]] const Node* unreachable() const { return unreachable_; }

 private:
  /// An interface, or null for none, and the next hop.
  using Way = std::pair<inet::NetworkInterface*, inet::Ipv4Address>;

  // A configurator made them for the address that it gave our interface.
  void forget_configured_routes() {
    for (int index = table_->getNumRoutes() - 1; index >= 0; --index) {
      inet::Ipv4Route* const route = table_->getRoute(index);
      if (is_ours(*route->getInterface()) && route->getSourceType() == inet::IRoute::MANUAL) table_->deleteRoute(route);
    }
  }

  [[nodiscard]] Way find_way_to(opp::cModule& module) const {
    for (const inet::Ipv4Address& address : own_addresses(module)) {
      const inet::Ipv4Route* const route = table_->findBestMatchingRoute(address);
      if (route == nullptr) continue;
      return {route->getInterface(), route->getGateway().isUnspecified() ? address : route->getGateway()};
    }
    return {};
  }

  Way way_to(std::uint32_t destination) {
    const Node* last = guide_;
    const Link* link = federate_->route(*last, destination);
    while (link != nullptr && link->peer_node != nullptr) {
      last = link->peer_node;
      link = federate_->route(*last, destination);
    }
    if (placement_->modules.at(last) == table_->getHostModule()) {
      return {link == nullptr ? nullptr : placement_->interfaces.at(link), {}};
    }
    if (link == nullptr && last->address != destination) return {};
    const Way way = ways_to_nodes_.at(last);
    if (way.first == nullptr) unreachable_ = last;
    return way;
  }

  void add_range(std::uint32_t first, std::uint32_t end, const Way& way) {
    while (first != end) {
      int host_bits = 0;
      while (host_bits < 30 && first % (2U << host_bits) == 0 && end - first >= 2U << host_bits) ++host_bits;
      add_prefix(first, 32 - host_bits, way);
      first += 1U << host_bits;
    }
  }

  void add_prefix(std::uint32_t address, int length, const Way& way) {
    if (way.first == nullptr) return;
    auto route = std::make_unique<inet::Ipv4Route>();
    route->setDestination(inet::Ipv4Address(address));
    route->setNetmask(inet::Ipv4Address::makeNetmask(length));
    route->setInterface(way.first);
    route->setGateway(way.second);
    route->setSourceType(inet::IRoute::MANUAL);
    table_->addRoute(route.release());
  }

  Federate* federate_;
  const Placement* placement_;
  inet::IIpv4RoutingTable* table_;
  const Node* guide_;
  std::map<const Node*, Way> ways_to_nodes_;
  const Node* unreachable_ = nullptr;
};

/// For each node of the topology, the nearest that the scenario names.
std::vector<const Node*> find_guides(opp::cTopology& topology, const Placement& placement) {
  std::vector<const Node*> guides(topology.getNumNodes(), placement.modules.begin()->first);
  std::vector<double> distances(guides.size(), INFINITY);
  for (const auto& [node, module] : placement.modules) {
    topology.calculateUnweightedSingleShortestPathsTo(topology.getNodeFor(module));
    for (int index = 0; index < topology.getNumNodes(); ++index) {
      const double distance = topology.getNode(index)->getDistanceToTarget();
      if (distance >= distances[index]) continue;
      distances[index] = distance;
      guides[index] = node;
    }
  }
  return guides;
}

}  // namespace

bool is_in_scenario(const Federate& federate, std::uint32_t address) {
  const auto contains_it = [&](const Subnet& subnet) { return subnet.contains(address); };
  return is_a_nodes(federate, address) ||
         std::any_of(federate.subnets().begin(), federate.subnets().end(), contains_it);
}

void add_routes(Federate& federate, const Placement& placement) {
  if (placement.modules.empty()) return;
  opp::cTopology topology;
  topology.extractByProperty("networkNode");
  const std::vector<const Node*> guides = find_guides(topology, placement);
  bool has_warned = false;
  for (int index = 0; index < topology.getNumNodes(); ++index) {
    opp::cModule& module = *topology.getNode(index)->getModule();
    inet::IIpv4RoutingTable* const table = inet::L3AddressResolver().findIpv4RoutingTableOf(&module);
    if (table == nullptr) continue;
    check_addresses(federate, module);
    TableFiller filler(federate, placement, *table, *guides[index]);
    filler.fill();
    if (filler.unreachable() == nullptr || std::exchange(has_warned, true)) continue;
    federate.report().warning(
        fmt::format(R"({} starts with no route to node "{}", so it got none to the addresses beyond that)",
                    module.getFullPath(), filler.unreachable()->name));
  }
}

}  // namespace dsb::omnetpp_adapter
