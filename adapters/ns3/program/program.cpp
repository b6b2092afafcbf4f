// SPDX-License-Identifier: GPL-2.0-only
#include "program.hpp"

#include <ns3/default-simulator-impl.h>
#include <ns3/ipv6-route.h>
#include <ns3/ipv6-routing-protocol.h>
#include <ns3/ipv6.h>
#include <ns3/node-list.h>

#include <algorithm>
#include <map>

#include "gateway_routing.hpp"
#include "ip_watch.hpp"
#include "schemas/wording.hpp"

namespace dsb::ns3_adapter {
namespace {

std::string quoted(const char* name) { return '"' + std::string(name) + '"'; }

std::vector<ns3::Ptr<ns3::Node>> ipv4_nodes() {
  std::vector<ns3::Ptr<ns3::Node>> nodes;
  std::copy_if(ns3::NodeList::Begin(), ns3::NodeList::End(), std::back_inserter(nodes), [](const auto& node) {
    const auto ipv4 = node->template GetObject<ns3::Ipv4>();
    return ipv4 && ipv4->GetRoutingProtocol();
  });
  return nodes;
}

bool has_dsr(const ns3::Ptr<ns3::Node>& node) {
  ns3::TypeId dsr;
  return ns3::TypeId::LookupByNameFailSafe("ns3::dsr::DsrRouting", &dsr) && node->GetObject<ns3::Object>(dsr);
}

bool has_nix_routing(const ns3::Ptr<ns3::Node>& node) {
  return protocol_names(node->GetObject<ns3::Ipv4>()->GetRoutingProtocol()).count("ns3::Ipv4NixVectorRouting") != 0;
}

}  // namespace

Program& Program::join(Entry entry) {
  if (instance != nullptr) instance->guarded([] { instance->refuse("the program has already joined the federation"); });
  instance = new Program(entry);
  instance->guarded([program = instance] {
    Federate<Items>& federate = program->federate_.emplace("ns3");
    PacketCodec::register_protocols(federate);
    federate.complete_registration();
    program->simulation_.emplace(federate, Simulation::Devices::others_too);
    program->nodes_.resize(federate.nodes().size());
    program->exits_.resize(federate.links().size());
  });
  return *instance;
}

void Program::refuse(const std::string& reason) const {
  throw Error(DSB_REFUSED, (entry_ == Entry::helper ? "BackplaneHelper: " : "") + reason);
}

void Program::end_process(dsb_status status, const char* reason) {
  if (federate_) dsb_fail(federate_->handle(), status, reason);
  close();
  std::exit(status == DSB_REFUSED ? 2 : 1);
}

ns3::NetDeviceContainer Program::install(const ns3::Ptr<ns3::Node>& node, const Node& named) {
  if (node_for(named)) refuse("node " + quoted(named.name) + " is installed twice");
  if (!node || !node->GetObject<ns3::Ipv4>() || !node->GetObject<ns3::Ipv4>()->GetRoutingProtocol()) {
    refuse("node " + quoted(named.name) + (node ? ", which is " + describe(node) + "," : "") +
           " has no IPv4 stack, and only IPv4 crosses the federation. Install an InternetStackHelper on it");
  }
  if (const auto twin = std::find(nodes_.begin(), nodes_.end(), node); twin != nodes_.end()) {
    refuse(describe(node) + " cannot be " + quoted(named.name) + ": it already has another name, " +
           quoted(federate_->nodes()[twin - nodes_.begin()].name));
  }
  node_for(named) = node;
  ns3::NetDeviceContainer devices;
  for (const Link& link : federate_->links()) {
    if (link.node != &named || link.peer_node != nullptr) continue;
    model::QueueOptions queue;
    queue.limit = link.queue;
    std::vector<model::LinkChange> changes;
    for (const LinkState& state : federate_->changes(link)) {
      changes.push_back({link.channel, Time(state.at), state.up != 0, state.rate_bps, Time(state.delay), state.loss});
    }
    LinkEnd& end = simulation_->add_link_end(
        node, {link.channel, link.rate_bps, link.delay, link.loss, queue, federate_->seed(), changes});
    simulation_->lead_out(end, link);
    devices.Add(exits_[link.index] = end.device());
  }
  return devices;
}

void Program::begin() {
  if (gateways_) refuse("Run was called twice");
  check_simulator();
  for (const Node& node : federate_->nodes()) {
    if (!node_for(node)) refuse("the scenario's node " + quoted(node.name) + " was never installed");
  }
  gateways_.emplace(*federate_, nodes_, exits_);
  for (const ns3::Ptr<ns3::Node>& node : ipv4_nodes()) {
    check_addresses(node);
    if (has_dsr(node)) {
      refuse(describe(node) +
             " runs DSR, which takes packets before IP can route them, and knows only its own nodes. " +
             "Use AODV, OLSR or DSDV");
    }
  }
  check_links();
  warn_of_empty_subnets();
  add_routing();
  for (const Flow& flow : federate_->flows()) add_flow(flow);
  ns3::Simulator::ScheduleDestroy(&Program::let_go_of_ns3, this);
}

// A trace file is flushed only when the last reference to its node has gone.
void Program::let_go_of_ns3() {
  simulation_.reset();
  gateways_->forget_nodes();
  nodes_.assign(nodes_.size(), nullptr);
  exits_.clear();
}

void Program::check_simulator() const {
  const ns3::Ptr<ns3::SimulatorImpl> simulator = ns3::Simulator::GetImplementation();
  if (!ns3::DynamicCast<ns3::DefaultSimulatorImpl>(simulator)) {
    refuse("the program runs on " + simulator->GetInstanceTypeId().GetName() +
           ", which keeps time its own way. Leave SimulatorImplementationType at its default");
  }
  if (ns3::Time::GetResolution() != ns3::Time::NS) {
    refuse("the time resolution must be nanoseconds, as the federation's is");
  }
  if (!WindowScheduler::is_installed()) refuse("the program replaced the helper's scheduler. Leave out SetScheduler");
  if (!ns3::Simulator::Now().IsZero()) refuse("the simulation has already begun. Call Run in place of Simulator::Run");
}

void Program::check_addresses(const ns3::Ptr<ns3::Node>& node) const {
  const AddressBook& book = gateways_->addresses();
  const auto ipv4 = node->GetObject<ns3::Ipv4>();
  for (std::uint32_t interface = 0; interface < ipv4->GetNInterfaces(); ++interface) {
    for (std::uint32_t index = 0; index < ipv4->GetNAddresses(interface); ++index) {
      const ns3::Ipv4InterfaceAddress held = ipv4->GetAddress(interface, index);
      for (const ns3::Ipv4Address address : {held.GetLocal(), held.GetBroadcast()}) {
        if (!book.is_foreign(address)) continue;
        const std::string user =
            describe(node) + (address == held.GetLocal() ? " has it" : " has it as a broadcast address");
        if (const Subnet* const subnet = book.subnet_of(address)) {
          refuse("the program uses the address " + text_of(address) + ": " + user + ", but the scenario puts " +
                 text_of(*subnet) + " behind node " + quoted(subnet->node_name) + " of federate " +
                 quoted(subnet->federate) + ". Change the subnet in one of the two");
        }
        refuse("the program and the scenario both use the address " + text_of(address) + ": " + user +
               ", and the scenario's nodes have " + book.scenario_range() +
               R"(. Move the scenario's, with "addresses": "172.16.0.0/12" for example)");
      }
    }
  }
}

void Program::check_links() {
  for (const Link& link : federate_->links()) {
    if (link.peer_node == nullptr) continue;
    const ns3::Ptr<ns3::Node> from = node_for(*link.node);
    const ns3::Ptr<ns3::Node> to = node_for(*link.peer_node);
    if (gateways_->topology().path(from, to, Topology::Over::any_devices) != nullptr) continue;
    refuse("the scenario links " + quoted(link.node->name) + " to " + quoted(link.peer_name) +
           ", but no devices of the program join " + describe(from) + " to " + describe(to));
  }
}

void Program::warn_of_empty_subnets() {
  std::set<const Subnet*> used;
  for (const ns3::Ptr<ns3::Node>& node : ipv4_nodes()) {
    for (const ns3::Ipv4Address address : addresses_of(node)) used.insert(gateways_->addresses().subnet_of(address));
  }
  for (const Subnet& subnet : federate_->subnets()) {
    if (subnet.node == nullptr || used.count(&subnet) != 0) continue;
    federate_->report().warning("the scenario puts " + text_of(subnet) + " behind node " + quoted(subnet.node_name) +
                                ", but the program has no address in it");
  }
}

void Program::add_routing() {
  const std::vector<ns3::Ptr<ns3::Node>> nodes = ipv4_nodes();
  // Routing protocols and broadcasts pass over an interface with the address 127.0.0.1. But Nix routing aborts if two
  // interfaces have one address, so there each exit gets another.
  const bool nix = std::any_of(nodes.begin(), nodes.end(), has_nix_routing);
  std::map<ns3::Ptr<ns3::Node>, ns3::Ptr<GatewayRouting>> routing;
  for (const ns3::Ptr<ns3::Node>& node : nodes) {
    routing[node] = GatewayRouting::install(node, *gateways_, simulation_->ledger(), entry_ == Entry::helper);
    const auto counts = [this](const ns3::Ipv4Header& header, const auto&...) { return gateways_->concerns(header); };
    watch_ip(node, simulation_->ledger(), counts);
    watch_fragmentation(node, simulation_->ledger(), counts);
  }
  for (const Node& node : federate_->nodes()) {
    routing[node_for(node)]->add_scenario_address(ns3::Ipv4Address(node.address));
  }
  for (const Link& link : federate_->links()) {
    if (!exits_[link.index]) continue;
    const ns3::Ipv4Address placeholder(ns3::Ipv4Address::GetLoopback().Get() + (nix ? link.index + 1 : 0));
    routing[node_for(*link.node)]->add_exit(exits_[link.index], placeholder);
    watch_ipv6(node_for(*link.node));
  }
}

// It looks at arrivals, because ns-3.37 drops an unroutable IPv6 packet without a trace.
void Program::watch_ipv6(const ns3::Ptr<ns3::Node>& gateway) {
  const auto on_arrival = [this, id = gateway->GetId()](const ns3::Ptr<const ns3::Packet>& packet,
                                                        const ns3::Ptr<ns3::Ipv6>& stack, std::uint32_t /*interface*/) {
    ns3::Ipv6Header header;
    packet->PeekHeader(header);
    const ns3::Ipv6Address destination = header.GetDestination();
    if (destination.IsMulticast() || destination.IsLinkLocal() || stack->GetInterfaceForAddress(destination) >= 0)
      return;
    ns3::Socket::SocketErrno error{};
    if (!stack->GetRoutingProtocol()->RouteOutput(nullptr, header, nullptr, error)) simulation_->ledger().note_ipv6(id);
  };
  if (const auto ipv6 = gateway->GetObject<ns3::Ipv6>()) {
    ipv6->TraceConnectWithoutContext(
        "Rx", ns3::Callback<void, ns3::Ptr<const ns3::Packet>, ns3::Ptr<ns3::Ipv6>, std::uint32_t>(on_arrival));
  }
}

void Program::add_flow(const Flow& given) {
  if (adapters::has_own_tcp_options(given)) {
    federate_->report().warning(
        R"(its flows run with the program's own TCP settings; of the scenario's "tcp", only "segment" applies)");
  }
  const model::Behaviour behaviour = adapters::behaviour_of(given);
  const model::Flow flow{
      model::FlowId{given.id}, 0,           0,          0, given.source, given.destination, given.source_port,
      given.destination_port,  given.bytes, given.start};
  for (const auto& [side, node] : {std::pair(FlowEnd::Side::from, given.from), {FlowEnd::Side::to, given.to}}) {
    if (node != nullptr) simulation_->add_flow_end(node_for(*node), side, flow, behaviour, TcpSettings::ns3_defaults);
  }
}

// The engines' warning would blame another simulator.
void Program::warn_of_unroutable_packets() {
  const auto [packets, time, ip, port] = simulation_->ledger().take_drops(kernel::DropReason::no_route);
  if (packets == 0) return;
  federate_->report().warning("the program's routing dropped " + schemas::counted(packets, "packet") +
                              " for want of a route, the first from " + schemas::dotted(ip.source) + " to " +
                              schemas::dotted(ip.destination) + " at " + schemas::exact_seconds(time) + " s");
}

void Program::finish() {
  warn_of_unroutable_packets();
  simulation_->report();
  // What the program's own devices drop or hold shows only as a difference.
  const std::int64_t unseen = simulation_->packets_unseen();
  const dsb_counter counter = unseen < 0 ? DSB_CREATED : simulation_->idle() ? DSB_DROPPED : DSB_IN_FLIGHT;
  federate_->report().count(counter, static_cast<std::uint64_t>(std::abs(unseen)));
  if (const std::optional<std::uint32_t> node = simulation_->ledger().ipv6_seen_at()) {
    federate_->report().warning("IPv6 packets reached the gateway, " + describe(ns3::NodeList::GetNode(*node)) +
                                ", and were dropped: only IPv4 crosses the federation");
  }
  gateways_->close();
  federate_->finish();
}

void Program::close() {
  if (gateways_) gateways_->close();
  if (simulation_) simulation_->close();
  federate_.reset();
}

}  // namespace dsb::ns3_adapter
