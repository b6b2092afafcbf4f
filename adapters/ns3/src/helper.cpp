// SPDX-License-Identifier: GPL-2.0-only
#include "dsb/ns3_helper.hpp"

#include <ns3/ipv4-list-routing.h>

#include <cstdlib>
#include <limits>
#include <optional>
#include <sstream>

#include "ip_watch.hpp"
#include "program_routing.hpp"
#include "simulation.hpp"

namespace ns3 {

using namespace dsb::ns3_adapter;
namespace model = dsb::model;

class BackplaneHelper::Impl {
 public:
  /// Ends the run and the program if `action` throws, as ns-3's own errors end the program.
  template <class Action>
  auto guarded(const Action& action) {
    dsb_status status = DSB_FAILED;
    std::string reason;
    try {
      return action();
    } catch (const dsb::Error& error) {
      if (error.refused()) status = DSB_REFUSED;
      reason = error.what();
    } catch (const std::exception& error) {
      reason = error.what();
    }
    if (federate_) dsb_fail(federate_->handle(), status, reason.c_str());
    federate_.reset();
    std::exit(status == DSB_REFUSED ? 2 : 1);
  }

  void join() {
    PacketCodec::register_protocols(federate_.emplace("ns3"));
    federate_->complete_registration();
    simulation_.emplace(*federate_);
    nodes_.resize(federate_->nodes().size());
    boundary_.resize(federate_->links().size());
  }

  NetDeviceContainer install(const Ptr<Node>& node, const std::string& name) {
    const dsb::Node* const named = find_node(name);
    if (named == nullptr) refuse("the scenario gives this federate no node \"" + name + "\". It has " + node_names());
    if (nodes_[index_of(named)]) refuse("node \"" + name + "\" is installed twice");
    if (!node || !node->GetObject<Ipv4>())
      refuse("node \"" + name + "\" has no IPv4 stack. Install an InternetStackHelper first");
    if (std::count(nodes_.begin(), nodes_.end(), node) != 0)
      refuse("the ns-3 node given for \"" + name + "\" already has another name");
    nodes_[index_of(named)] = node;
    NetDeviceContainer devices;
    for (const dsb::Link& link : federate_->links()) {
      if (link.node != named || link.peer_node != nullptr) continue;
      model::QueueOptions queue;
      queue.limit = link.queue;
      LinkEnd& end = simulation_->add_link_end(
          node, {link.channel, link.rate_bps, link.delay, link.loss, queue, federate_->seed()});
      simulation_->lead_out(end, link);
      devices.Add(boundary_[link.index] = end.device());
    }
    return devices;
  }

  [[nodiscard]] Ipv4Address address_of(const std::string& name) const {
    if (const dsb::Node* const node = find_node(name)) return Ipv4Address(node->address);
    for (const dsb::Link& link : federate_->links()) {
      if (link.peer_name == name) return Ipv4Address(link.peer_address);
    }
    refuse("\"" + name + "\" is neither a node of this federate nor linked to one");
  }

  void run() {
    if (routes_) refuse("Run was called twice");
    if (Time::GetResolution() != Time::NS) refuse("the time resolution must be nanoseconds, as the federation's is");
    if (!WindowScheduler::is_installed()) refuse("the program replaced the helper's scheduler. Leave out SetScheduler");
    if (!Simulator::Now().IsZero()) refuse("the simulation has already begun. Call Run in place of Simulator::Run");
    routes_.emplace(*federate_, nodes_, boundary_);
    check_topology();
    add_addresses();
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node) {
      if ((*node)->GetObject<Ipv4>()) adopt(*node);
    }
    for (const dsb::Flow& flow : federate_->flows()) add_flow(flow);
    simulation_->run();
    report_unseen_packets();
    federate_->finish();
  }

 private:
  [[noreturn]] static void refuse(const std::string& reason) {
    throw dsb::Error(DSB_REFUSED, "BackplaneHelper: " + reason);
  }

  [[nodiscard]] std::size_t index_of(const dsb::Node* node) const { return node - federate_->nodes().data(); }

  [[nodiscard]] const dsb::Node* find_node(const std::string& name) const {
    for (const dsb::Node& node : federate_->nodes()) {
      if (node.name == name) return &node;
    }
    return nullptr;
  }

  [[nodiscard]] std::string node_names() const {
    std::string names;
    for (const dsb::Node& node : federate_->nodes())
      names.append(names.empty() ? "\"" : ", \"").append(node.name) += '"';
    return names;
  }

  void require_unused(model::Address address) const {
    if (!routes_->is_the_programs(Ipv4Address(address))) return;
    std::ostringstream text;
    text << "the program and the scenario both use the address " << Ipv4Address(address)
         << ". The scenario's count up from 10.0.0.1; give the program's subnets others";
    refuse(text.str());
  }

  void check_topology() {
    for (const dsb::Node& node : federate_->nodes()) {
      if (!nodes_[index_of(&node)])
        refuse(std::string("the scenario's node \"") + node.name + "\" was never installed");
      require_unused(node.address);
    }
    for (const dsb::Link& link : federate_->links()) {
      require_unused(link.peer_address);
      if (link.peer_node == nullptr || routes_->joins(index_of(link.node), index_of(link.peer_node))) continue;
      refuse(std::string("the scenario links \"") + link.node->name + "\" to \"" + link.peer_name +
             "\", but the program has no path of IPv4 interfaces between them");
    }
    for (const dsb::Flow& flow : federate_->flows()) {
      for (const model::Address address : {flow.source, flow.destination}) require_unused(address);
    }
  }

  // Not before Run, because ns-3's global routing crashes on an interface whose link has no node at its other end.
  void add_addresses() {
    constexpr std::uint32_t loopback = 0;
    for (const dsb::Node& node : federate_->nodes()) {
      nodes_[index_of(&node)]->GetObject<Ipv4>()->AddAddress(loopback,
                                                             {Ipv4Address(node.address), Ipv4Mask::GetOnes()});
    }
    for (const dsb::Link& link : federate_->links()) {
      if (boundary_[link.index]) add_interface(boundary_[link.index], link.node->address);
    }
  }

  void adopt(const Ptr<Node>& node) {
    const auto ipv4 = node->GetObject<Ipv4>();
    auto list = DynamicCast<Ipv4ListRouting>(ipv4->GetRoutingProtocol());
    if (!list) {
      list = CreateObject<Ipv4ListRouting>();
      list->AddRoutingProtocol(ipv4->GetRoutingProtocol(), 0);
      ipv4->SetRoutingProtocol(list);
    }
    list->AddRoutingProtocol(CreateObject<ProgramRouting>(*routes_, node), std::numeric_limits<std::int16_t>::max());
    watch_ip(node, simulation_->ledger(),
             [this](const Ipv4Header& header) { return !routes_->is_the_programs(header.GetDestination()); });
  }

  void add_flow(const dsb::Flow& given) {
    model::Behaviour behaviour;
    behaviour.protocol = static_cast<model::Protocol>(given.protocol);
    behaviour.pattern = static_cast<model::Pattern>(given.pattern);
    behaviour.exponential = given.exponential;
    behaviour.packet = behaviour.tcp.segment = given.packet;
    behaviour.rate_bps = given.rate_bps;
    behaviour.on = given.on;
    behaviour.off = given.off;
    behaviour.request = given.request;
    behaviour.response = given.response;
    behaviour.think = given.think;
    const model::Flow flow{
        model::FlowId{given.id}, 0,           0,          0, given.source, given.destination, given.source_port,
        given.destination_port,  given.bytes, given.start};
    for (const auto& [side, node] : {std::pair(FlowEnd::Side::from, given.from), {FlowEnd::Side::to, given.to}}) {
      if (node != nullptr)
        simulation_->add_flow_end(nodes_[index_of(node)], side, flow, behaviour, TcpSettings::ns3_defaults);
    }
  }

  // What the program's own devices drop, hold, fragment or reassemble shows only as a difference.
  void report_unseen_packets() {
    const std::int64_t unseen = simulation_->packets_unseen();
    const dsb_counter counter = unseen < 0 ? DSB_CREATED : simulation_->idle() ? DSB_DROPPED : DSB_IN_FLIGHT;
    federate_->report().count(counter, static_cast<std::uint64_t>(std::abs(unseen)));
  }

  std::optional<dsb::Federate<Items>> federate_;
  std::optional<Simulation> simulation_;
  std::optional<ProgramRoutes> routes_;
  std::vector<Ptr<Node>> nodes_;          // By the federate's nodes.
  std::vector<Ptr<NetDevice>> boundary_;  // By its links; null for those inside it.
};

BackplaneHelper::BackplaneHelper() : m_impl(std::make_unique<Impl>()) {
  m_impl->guarded([&] { m_impl->join(); });
}

BackplaneHelper::~BackplaneHelper() = default;

NetDeviceContainer BackplaneHelper::Install(Ptr<Node> node, const std::string& name) {
  return m_impl->guarded([&] { return m_impl->install(node, name); });
}

Ipv4Address BackplaneHelper::GetAddress(const std::string& name) const {
  return m_impl->guarded([&] { return m_impl->address_of(name); });
}

void BackplaneHelper::Run() {
  m_impl->guarded([&] { m_impl->run(); });
}

}  // namespace ns3
