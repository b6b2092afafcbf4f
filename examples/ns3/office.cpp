// SPDX-License-Identifier: GPL-2.0-only
// An office: three computers share an Ethernet with a router, which has a line to the gateway. One streams to another.
#include <ns3/config.h>
#include <ns3/csma-helper.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/ipv4-global-routing-helper.h>
#include <ns3/on-off-helper.h>
#include <ns3/packet-sink-helper.h>
#include <ns3/packet-sink.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <dsb/ns3_helper.hpp>

#include <iostream>

using namespace ns3;

int main() {
  Config::SetDefault("ns3::TcpL4Protocol::SocketType", StringValue("ns3::TcpVegas"));
  const NodeContainer computers(3);
  const NodeContainer router(1);
  const NodeContainer gateway(1);
  InternetStackHelper().InstallAll();

  CsmaHelper ethernet;
  ethernet.SetChannelAttribute("DataRate", StringValue("10Mbps"));
  PointToPointHelper line;
  line.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
  Ipv4AddressHelper addresses("192.168.1.0", "255.255.255.0");
  const Ipv4InterfaceContainer office = addresses.Assign(ethernet.Install({computers, router}));
  addresses.NewNetwork();
  addresses.Assign(line.Install({router, gateway}));
  Ipv4GlobalRoutingHelper::PopulateRoutingTables();

  const InetSocketAddress viewer(office.GetAddress(2), 5004);
  OnOffHelper stream("ns3::UdpSocketFactory", viewer);
  stream.SetConstantRate(DataRate("4Mbps"), 1000);
  stream.SetAttribute("MaxBytes", StringValue("500000"));
  stream.Install(computers.Get(1));
  const ApplicationContainer sink = PacketSinkHelper("ns3::UdpSocketFactory", viewer).Install(computers.Get(2));

  BackplaneHelper backplane;
  backplane.Install(computers.Get(0), "desk");
  backplane.Install(gateway.Get(0), "gateway");
  backplane.Run();
  std::cerr << "The viewer received " << DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx() << " bytes\n";
  Simulator::Destroy();
}
