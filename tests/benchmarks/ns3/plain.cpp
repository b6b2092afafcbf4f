// SPDX-License-Identifier: GPL-2.0-only
// Runs a scenario as an ordinary ns-3 program would, to show what the adapter costs: ns-3's own helpers, channels,
// applications and scheduler, no federation, and no counting but hops. It shares only the routes with dsb-ns3.
//
//   ns3-plain SCENARIO [KEY.PATH=VALUE]...
#include <ns3/boolean.h>
#include <ns3/bulk-send-helper.h>
#include <ns3/config.h>
#include <ns3/data-rate.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/packet-sink-helper.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>

#include <chrono>
#include <iostream>
#include <stdexcept>

#include "interval_routing.hpp"
#include "reader/load_scenario.hpp"

namespace {

using namespace ns3;
namespace model = dsb::model;
namespace adapter = dsb::ns3_adapter;

struct Totals {
  std::uint64_t hops = 0;
  std::uint64_t completed = 0;
  double completion_s = 0;
};

void require_supported(const model::Network& network) {
  bool supported = network.cells.empty() && network.behaviours.size() == 1;
  for (const model::Link& link : network.links) {
    supported = supported && link.loss == 0 && network.queues[link.queue].is_drop_tail();
  }
  for (const model::Behaviour& behaviour : network.behaviours) {
    supported = supported && behaviour.pattern == model::Pattern::bulk && behaviour.tcp.is_newreno();
  }
  if (!supported)
    throw std::runtime_error("only bulk NewReno flows of one kind, over loss-free drop-tail links, can run here");
}

void configure(const model::TcpOptions& tcp) {
  Config::SetDefault("ns3::TcpL4Protocol::SocketType", StringValue("ns3::TcpNewReno"));
  Config::SetDefault("ns3::TcpL4Protocol::RecoveryType", StringValue("ns3::TcpClassicRecovery"));
  Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(tcp.segment));
  Config::SetDefault("ns3::TcpSocket::InitialCwnd", UintegerValue(tcp.initial_window));
  Config::SetDefault("ns3::TcpSocket::RcvBufSize", UintegerValue(tcp.receive_window));
  Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(2 * tcp.receive_window + 2));
  Config::SetDefault("ns3::TcpSocket::DelAckCount", UintegerValue(tcp.delayed_ack ? 2 : 1));
  Config::SetDefault("ns3::TcpSocketBase::Sack", BooleanValue(tcp.sack));
  Config::SetDefault("ns3::TcpSocketBase::Timestamp", BooleanValue(false));
  Config::SetDefault("ns3::TcpSocketBase::WindowScaling", BooleanValue(tcp.receive_window > 0xffff));
}

void build_network(const model::Network& network, adapter::RouteTables& tables, const NodeContainer& nodes,
                   Totals& totals) {
  InternetStackHelper stack;
  stack.SetIpv6StackInstall(false);
  stack.SetRoutingHelper(Ipv4StaticRoutingHelper());
  stack.Install(nodes);
  const auto devices = std::make_shared<std::vector<NetDeviceContainer>>();
  std::vector<NetDeviceContainer>& links = *devices;
  for (const model::Link& link : network.links) {
    PointToPointHelper helper;
    helper.DisableFlowControl();
    helper.SetDeviceAttribute("DataRate", DataRateValue(DataRate(link.rate_bps)));
    helper.SetDeviceAttribute("Mtu", UintegerValue(0xffff));
    helper.SetChannelAttribute("Delay", TimeValue(NanoSeconds(link.delay.count())));
    helper.SetQueue("ns3::DropTailQueue", "MaxSize",
                    StringValue(std::to_string(network.queues[link.queue].limit) + "p"));
    links.push_back(helper.Install(nodes.Get(link.ends[0]), nodes.Get(link.ends[1])));
    for (const unsigned end : {0, 1}) {
      adapter::add_interface(links.back().Get(end), network.nodes[link.ends[end]].address);
      links.back().Get(end)->TraceConnectWithoutContext(
          "PhyTxBegin", Callback<void, Ptr<const Packet>>([&totals](const auto& /*packet*/) { ++totals.hops; }));
    }
  }
  for (model::NodeIndex node = 0; node < nodes.GetN(); ++node) {
    const auto device_of = [devices, &network, node](const model::Route& route) {
      return (*devices)[route.index].Get(network.links[route.index].end_at(node));
    };
    nodes.Get(node)->GetObject<Ipv4>()->SetRoutingProtocol(
        CreateObject<adapter::IntervalRouting>(tables, node, device_of));
  }
}

void add_flow(const model::Flow& flow, const model::TcpOptions& tcp, const NodeContainer& nodes, Totals& totals) {
  const InetSocketAddress destination(Ipv4Address(flow.destination), flow.destination_port);
  const Time start = NanoSeconds(flow.start.count());
  const auto on_receive = [&totals, start, missing = flow.bytes](const Ptr<const Packet>& packet,
                                                                 const Address&) mutable {
    missing -= packet->GetSize();
    if (missing != 0) return;
    ++totals.completed;
    totals.completion_s += (Simulator::Now() - start).GetSeconds();
  };
  PacketSinkHelper("ns3::TcpSocketFactory", destination)
      .Install(nodes.Get(flow.to))
      .Get(0)
      ->TraceConnectWithoutContext("Rx", Callback<void, Ptr<const Packet>, const Address&>(on_receive));
  BulkSendHelper source("ns3::TcpSocketFactory", destination);
  source.SetAttribute("MaxBytes", UintegerValue(flow.bytes));
  source.SetAttribute("SendSize", UintegerValue(std::min(10 * tcp.segment, tcp.receive_window)));
  source.Install(nodes.Get(flow.from)).Start(start);
}

void run(const model::Network& network) {
  require_supported(network);
  configure(network.behaviours.front().tcp);
  Totals totals;
  const NodeContainer nodes(static_cast<std::uint32_t>(network.nodes.size()));
  adapter::RouteTables tables(network);
  build_network(network, tables, nodes, totals);
  for (const model::Flow& flow : network.flows) add_flow(flow, network.behaviours.front().tcp, nodes, totals);
  if (network.stop != model::never) Simulator::Stop(NanoSeconds(network.stop.count()));
  const auto began = std::chrono::steady_clock::now();
  Simulator::Run();
  const double run_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  std::cout << R"({"version": 1, "packet_hops": )" << totals.hops << R"(, "flows_completed": )" << totals.completed
            << R"(, "mean_completion_s": )"
            << totals.completion_s / static_cast<double>(std::max<std::uint64_t>(totals.completed, 1))
            << R"(, "run_s": )" << run_s << R"(, "hops_per_s": )" << static_cast<double>(totals.hops) / run_s << "}\n";
  Simulator::Destroy();
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc < 2) throw std::runtime_error("usage: ns3-plain SCENARIO [KEY.PATH=VALUE]...");
    model::Scenario scenario = dsb::reader::load_scenario(argv[1], {{argv + 2, argv + argc}, {}, {}});
    dsb::routing::assign_routes(scenario);
    run(scenario.network);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
