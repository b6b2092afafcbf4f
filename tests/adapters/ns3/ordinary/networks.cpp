// SPDX-License-Identifier: GPL-2.0-only
#include "networks.hpp"

#include <ns3/aodv-helper.h>
#include <ns3/bridge-helper.h>
#include <ns3/config.h>
#include <ns3/csma-helper.h>
#include <ns3/double.h>
#include <ns3/dsdv-helper.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-global-routing-helper.h>
#include <ns3/ipv4-list-routing-helper.h>
#include <ns3/ipv4-static-routing-helper.h>
#include <ns3/lte-helper.h>
#include <ns3/mobility-helper.h>
#include <ns3/nix-vector-helper.h>
#include <ns3/olsr-helper.h>
#include <ns3/point-to-point-epc-helper.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/rip-helper.h>
#include <ns3/ssid.h>
#include <ns3/string.h>
#include <ns3/yans-wifi-helper.h>

#include <array>

namespace ordinary {
namespace {

using namespace ns3;

class Builder {
 public:
  explicit Builder(const Shape& shape) : shape_(shape), addresses_(shape.base.c_str(), "255.255.255.0") {
    wire_.SetDeviceAttribute("DataRate", StringValue("100Mbps"));
    wire_.SetChannelAttribute("Delay", StringValue("1ms"));
    ethernet_.SetChannelAttribute("DataRate", StringValue("100Mbps"));
    const std::string& routing = shape.routing;
    if (routing == "aodv") route_with(AodvHelper());
    if (routing == "olsr") route_with(OlsrHelper());
    if (routing == "dsdv") route_with(DsdvHelper());
    if (routing == "rip") route_with(RipHelper());
    if (routing == "nix") route_with(Ipv4NixVectorHelper());
  }

  Ends build() {
    const std::string& network = shape_.network;
    Ends ends = network == "line"     ? line()
                : network == "lan"    ? lan()
                : network == "switch" ? bridged()
                : network == "pieces" ? pieces()
                : network == "manet"  ? manet()
                : network == "lte"    ? lte()
                                      : wifi(network == "wifi-ax" ? WIFI_STANDARD_80211ax : WIFI_STANDARD_80211a);
    if (shape_.routing == "global" && network != "lte") Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    if (!shape_.traces.empty()) {
      wire_.EnablePcapAll(shape_.traces);
      wire_.EnableAsciiAll(shape_.traces);
    }
    return ends;
  }

 private:
  void route_with(const Ipv4RoutingHelper& protocol) {
    Ipv4ListRoutingHelper list;
    list.Add(Ipv4StaticRoutingHelper(), 0);
    list.Add(protocol, 10);
    stack_.SetRoutingHelper(shape_.list ? list : protocol);
  }

  NodeContainer make_nodes(std::uint32_t count) {
    NodeContainer nodes(count);
    stack_.Install(nodes);
    return nodes;
  }

  Ipv4InterfaceContainer subnet(const NetDeviceContainer& devices) {
    Ipv4InterfaceContainer interfaces = addresses_.Assign(devices);
    addresses_.NewNetwork();
    return interfaces;
  }

  static void add_default_route(const Ptr<Node>& node, Ipv4Address next_hop, std::uint32_t interface) {
    Ipv4StaticRoutingHelper().GetStaticRouting(node->GetObject<Ipv4>())->SetDefaultRoute(next_hop, interface);
  }

  static void add_host_route(const Ptr<Node>& node, Ipv4Address host, Ipv4Address next_hop, std::uint32_t interface) {
    Ipv4StaticRoutingHelper().GetStaticRouting(node->GetObject<Ipv4>())->AddHostRouteTo(host, next_hop, interface);
  }

  static void place_in_a_row(const NodeContainer& nodes, double spacing_m) {
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(spacing_m));
    mobility.Install(nodes);
  }

  /// Three links of 1 ms in a row. Static routes keep to them, although a link of 500 ms joins the ends.
  Ends line() {
    const NodeContainer nodes = make_nodes(4);
    std::array<Ipv4InterfaceContainer, 3> links;
    for (const std::uint32_t node : {0, 1, 2})
      links[node] = subnet(wire_.Install(nodes.Get(node), nodes.Get(node + 1)));
    if (shape_.routing == "static") {
      wire_.SetChannelAttribute("Delay", StringValue("500ms"));
      const Ipv4InterfaceContainer short_cut = subnet(wire_.Install(nodes.Get(0), nodes.Get(3)));
      add_default_route(nodes.Get(0), links[0].GetAddress(1), 1);
      add_default_route(nodes.Get(1), links[1].GetAddress(1), 2);
      add_default_route(nodes.Get(2), links[1].GetAddress(0), 1);
      add_default_route(nodes.Get(3), links[2].GetAddress(0), 1);
      add_host_route(nodes.Get(0), short_cut.GetAddress(1), links[0].GetAddress(1), 1);
      add_host_route(nodes.Get(2), short_cut.GetAddress(1), links[2].GetAddress(1), 2);
      add_host_route(nodes.Get(3), short_cut.GetAddress(0), links[2].GetAddress(0), 1);
      add_host_route(nodes.Get(1), short_cut.GetAddress(0), links[0].GetAddress(0), 1);
    }
    return {nodes.Get(0), nodes.Get(3)};
  }

  Ends lan() {
    const NodeContainer nodes = make_nodes(4);
    subnet(ethernet_.Install({nodes.Get(0), nodes.Get(1), nodes.Get(2)}));
    subnet(wire_.Install(nodes.Get(2), nodes.Get(3)));
    return {nodes.Get(0), nodes.Get(3)};
  }

  Ends bridged() {
    const NodeContainer nodes = make_nodes(2);
    const Ptr<Node> bridge = CreateObject<Node>();
    NetDeviceContainer ports;
    NetDeviceContainer terminals;
    for (const std::uint32_t node : {0, 1}) {
      const NetDeviceContainer cable = ethernet_.Install(NodeContainer(nodes.Get(node), bridge));
      terminals.Add(cable.Get(0));
      ports.Add(cable.Get(1));
    }
    BridgeHelper().Install(bridge, ports);
    subnet(terminals);
    return {nodes.Get(0), nodes.Get(1)};
  }

  /// Nodes 0 and 1 share a link, and so do 2 and 3. Nothing joins the pairs.
  Ends pieces() {
    const NodeContainer nodes = make_nodes(4);
    for (const std::uint32_t node : {0, 2}) subnet(wire_.Install(nodes.Get(node), nodes.Get(node + 1)));
    return {nodes.Get(0), nodes.Get(3)};
  }

  Ends wifi(WifiStandard standard) {
    const NodeContainer nodes = make_nodes(3);
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    wifi.SetStandard(standard);
    WifiMacHelper mac;
    mac.SetType("ns3::StaWifiMac", "Ssid", SsidValue(Ssid("office")));
    NetDeviceContainer radios = wifi.Install(phy, mac, nodes.Get(0));
    mac.SetType("ns3::ApWifiMac", "Ssid", SsidValue(Ssid("office")));
    radios.Add(wifi.Install(phy, mac, nodes.Get(1)));
    place_in_a_row(nodes, 5);
    subnet(radios);
    subnet(wire_.Install(nodes.Get(1), nodes.Get(2)));
    return {nodes.Get(0), nodes.Get(2)};
  }

  /// At 40 m apart, each radio hears only its neighbours.
  Ends manet() {
    Config::SetDefault("ns3::ArpCache::PendingQueueSize", StringValue("100"));
    const NodeContainer nodes = make_nodes(4);
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211a);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "RtsCtsThreshold", StringValue("0"));
    place_in_a_row(nodes, shape_.spacing_m);
    subnet(wifi.Install(phy, WifiMacHelper(), nodes));
    return {nodes.Get(0), nodes.Get(3)};
  }

  /// The host is a handset, with an address in 7.0.0.0/8.
  Ends lte() {
    // The core network calls back into its helpers, so they must outlive this.
    static const auto radio = CreateObject<LteHelper>();
    static const auto core = CreateObject<PointToPointEpcHelper>();
    radio->SetEpcHelper(core);
    const NodeContainer nodes = make_nodes(2);
    const NodeContainer base_station(1);
    place_in_a_row({nodes.Get(0), base_station}, 20);
    const Ipv4InterfaceContainer uplink = subnet(wire_.Install(core->GetPgwNode(), nodes.Get(1)));
    add_default_route(nodes.Get(1), uplink.GetAddress(0), 1);
    const NetDeviceContainer cell = radio->InstallEnbDevice(base_station);
    const NetDeviceContainer handset = radio->InstallUeDevice(nodes.Get(0));
    core->AssignUeIpv4Address(handset);
    add_default_route(nodes.Get(0), core->GetUeDefaultGatewayAddress(), 1);
    radio->Attach(handset, cell.Get(0));
    return {nodes.Get(0), nodes.Get(1)};
  }

  Shape shape_;
  InternetStackHelper stack_;
  Ipv4AddressHelper addresses_;
  PointToPointHelper wire_;
  CsmaHelper ethernet_;
};

}  // namespace

Ends build(const Shape& shape) { return Builder(shape).build(); }

}  // namespace ordinary
