// SPDX-License-Identifier: GPL-2.0-only
// An ns-3 program that knows nothing of dsb. Its nodes "host" and "gateway" are the ends of one of several networks.
// Both serve UDP echoes on port 7 and take TCP on port 9. The host sends the gateway five datagrams, and may talk to a
// peer. It prints what each received.
#include <ns3/boolean.h>
#include <ns3/bulk-send-helper.h>
#include <ns3/command-line.h>
#include <ns3/config.h>
#include <ns3/flow-monitor-helper.h>
#include <ns3/inet-socket-address.h>
#include <ns3/ipv4-global-routing-helper.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/ipv6-address-helper.h>
#include <ns3/ipv6-static-routing-helper.h>
#include <ns3/names.h>
#include <ns3/node-list.h>
#include <ns3/packet-sink-helper.h>
#include <ns3/packet-sink.h>
#include <ns3/simulator.h>
#include <ns3/udp-echo-helper.h>
#include <ns3/uinteger.h>

#include <iostream>
#include <map>

#include "networks.hpp"

namespace {

using namespace ns3;

constexpr std::uint16_t echo_port = 7;
constexpr std::uint16_t sink_port = 9;

struct Options {
  ordinary::Shape shape;
  std::string peer;
  std::uint32_t datagram_bytes = 500;
  double start_s = 1;
  double own_lag_s = 0;
  double stop_s = 3;
  std::uint32_t steps = 1;
  std::uint32_t simulations = 1;
  bool monitor = false;
  bool meddle = false;
  bool ipv6 = false;
  bool destroy = true;
};

Options parse(int argc, char** argv) {
  Options options;
  CommandLine line;
  line.AddValue("network", "", options.shape.network);
  line.AddValue("routing", "", options.shape.routing);
  line.AddValue("list", "", options.shape.list);
  line.AddValue("base", "", options.shape.base);
  line.AddValue("spacing", "", options.shape.spacing_m);
  line.AddValue("traces", "", options.shape.traces);
  line.AddValue("peer", "An address to which the host sends five datagrams and 100 kB of TCP", options.peer);
  line.AddValue("datagram", "", options.datagram_bytes);
  line.AddValue("start", "", options.start_s);
  line.AddValue("lag", "How long after the start the host turns to the gateway", options.own_lag_s);
  line.AddValue("stop", "0 is when nothing is left to happen", options.stop_s);
  line.AddValue("steps", "Calls of Simulator::Run on the way to the stop", options.steps);
  line.AddValue("simulations", "", options.simulations);
  line.AddValue("monitor", "Prints a FlowMonitor's flows", options.monitor);
  line.AddValue("meddle", "Recomputes, changes and prints routes during the run", options.meddle);
  line.AddValue("ipv6", "The host sends IPv6 to an address that has no route", options.ipv6);
  line.AddValue("destroy", "", options.destroy);
  line.Parse(argc, argv);
  return options;
}

Ipv4Address address_of(const Ptr<Node>& node) { return node->GetObject<Ipv4>()->GetAddress(1, 0).GetLocal(); }

void ask_for_echoes(const Ptr<Node>& node, const Address& server, const Options& options, double start_s,
                    std::uint32_t& echoes) {
  UdpEchoClientHelper client(server, echo_port);
  client.SetAttribute("MaxPackets", UintegerValue(5));
  client.SetAttribute("Interval", TimeValue(MilliSeconds(100)));
  client.SetAttribute("PacketSize", UintegerValue(options.datagram_bytes));
  ApplicationContainer application = client.Install(node);
  application.Start(Seconds(start_s));
  application.Get(0)->TraceConnectWithoutContext(
      "Rx", Callback<void, Ptr<const Packet>>([&echoes](const Ptr<const Packet>& /*echo*/) { ++echoes; }));
}

void serve(const Ptr<Node>& node, std::map<Ipv4Address, std::uint32_t>& bytes_by_sender) {
  UdpEchoServerHelper(echo_port).Install(node);
  const auto count = [&bytes_by_sender](const Ptr<const Packet>& packet, const Address& sender) {
    bytes_by_sender[InetSocketAddress::ConvertFrom(sender).GetIpv4()] += packet->GetSize();
  };
  PacketSinkHelper("ns3::TcpSocketFactory", InetSocketAddress(sink_port))
      .Install(node)
      .Get(0)
      ->TraceConnectWithoutContext("Rx", Callback<void, Ptr<const Packet>, const Address&>(count));
}

void meddle(const ordinary::Ends& ends) {
  Ipv4GlobalRoutingHelper::RecomputeRoutingTables();
  const auto ipv4 = ends.gateway->GetObject<Ipv4>();
  Ipv4StaticRoutingHelper().GetStaticRouting(ipv4)->AddHostRouteTo("198.51.100.1", 1);
  ipv4->GetRoutingProtocol()->PrintRoutingTable(Create<OutputStreamWrapper>(&std::cout));
}

/// By way of node 1, which is the host's neighbour on a line.
void send_ipv6(const ordinary::Ends& ends, const Options& options, std::uint32_t& echoes) {
  const auto device_of = [](const Ptr<Node>& node) { return node->GetObject<Ipv4>()->GetNetDevice(1); };
  Ipv6InterfaceContainer interfaces =
      Ipv6AddressHelper("2001:db8:1::", Ipv6Prefix(64))
          .Assign(NetDeviceContainer(device_of(ends.host), device_of(NodeList::GetNode(1))));
  interfaces.SetForwarding(1, true);
  interfaces.SetDefaultRouteInAllNodes(1);
  ask_for_echoes(ends.host, Ipv6Address("2001:db8:2::1"), options, options.start_s, echoes);
}

void simulate(const Options& options) {
  const ordinary::Ends ends = ordinary::build(options.shape);
  Names::Add("host", ends.host);
  Names::Add("gateway", ends.gateway);
  std::map<Ipv4Address, std::uint32_t> bytes_by_sender;
  std::uint32_t own_echoes = 0;
  std::uint32_t peer_echoes = 0;
  for (const Ptr<Node>& node : {ends.host, ends.gateway}) serve(node, bytes_by_sender);
  ask_for_echoes(ends.host, address_of(ends.gateway), options, options.start_s + options.own_lag_s, own_echoes);
  if (!options.peer.empty()) {
    const Ipv4Address peer(options.peer.c_str());
    ask_for_echoes(ends.host, peer, options, options.start_s, peer_echoes);
    BulkSendHelper upload("ns3::TcpSocketFactory", InetSocketAddress(peer, sink_port));
    upload.SetAttribute("MaxBytes", UintegerValue(100'000));
    upload.Install(ends.host).Start(Seconds(options.start_s + 0.5));
  }
  if (options.ipv6) send_ipv6(ends, options, peer_echoes);
  if (options.meddle) Simulator::Schedule(Seconds(options.start_s), &meddle, ends);
  FlowMonitorHelper monitor;
  if (options.monitor) monitor.InstallAll();

  for (std::uint32_t step = 0; step < options.steps; ++step) {
    if (options.stop_s > 0) Simulator::Stop(Seconds(options.stop_s / options.steps));
    Simulator::Run();
  }

  const Ipv4Address self = address_of(ends.host);
  std::cout << self << " has " << own_echoes << " own echoes and " << peer_echoes << " from its peer\n";
  for (const auto& [sender, bytes] : bytes_by_sender)
    std::cout << self << " took " << bytes << " from " << sender << '\n';
  if (options.monitor) {
    for (const auto& [id, flow] : monitor.GetMonitor()->GetFlowStats()) {
      std::cout << self << " flow " << id << ": sent " << flow.txPackets << ", received " << flow.rxPackets
                << ", delay " << flow.delaySum.GetNanoSeconds() << '\n';
    }
  }
  if (options.destroy) Simulator::Destroy();
  Names::Clear();
}

}  // namespace

int main(int argc, char** argv) {
  const Options options = parse(argc, argv);
  for (std::uint32_t simulation = 0; simulation < options.simulations; ++simulation) simulate(options);
}
