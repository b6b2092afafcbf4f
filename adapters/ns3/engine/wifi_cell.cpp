// SPDX-License-Identifier: GPL-2.0-only
#include "wifi_cell.hpp"

#include <ns3/arp-cache.h>
#include <ns3/ipv4-interface.h>
#include <ns3/string.h>
#include <ns3/txop.h>
#include <ns3/uinteger.h>
#include <ns3/wifi-mac-queue.h>
#include <ns3/wifi-mac.h>
#include <ns3/wifi-net-device.h>
#include <ns3/yans-wifi-helper.h>

#include <algorithm>
#include <string>

#include "adapters/reporting.hpp"
#include "ip_watch.hpp"
#include "mobility.hpp"
#include "routing.hpp"

namespace dsb::ns3_adapter {
namespace {

constexpr std::uint32_t llc_header_bytes = 8;
constexpr std::uint32_t mac_header_bytes = 24;
constexpr std::uint32_t largest_rts_threshold = 65535;
constexpr std::uint8_t data_frame_control = 0x08;
/// The scenario's radios keep a packet for as long as it takes.
constexpr auto packet_lifetime = std::chrono::hours(24 * 365);

[[noreturn]] void refuse(const model::Cell& cell, const std::string& reason) {
  throw Error(DSB_REFUSED, "cell \"" + cell.name + "\" cannot run on ns-3: " + reason);
}

void require_all_or_none_placed(const model::Cell& cell) {
  const std::size_t placed = cell.radios_with_position();
  if (placed != 0 && placed != cell.radios.size()) {
    refuse(cell,
           "only some of its radios have a position, and ns-3 has no radio that is near to all others. Give every "
           "radio a position, or none");
  }
}

ns3::NetDeviceContainer install_wifi(const model::RadioOptions& options, const ns3::NodeContainer& members) {
  using ns3::DoubleValue;
  ns3::YansWifiChannelHelper channel;
  channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
  channel.AddPropagationLoss("ns3::LogDistancePropagationLossModel", "Exponent",
                             DoubleValue(options.path_loss_exponent), "ReferenceLoss",
                             DoubleValue(options.reference_loss_db));
  ns3::YansWifiPhyHelper phy;
  phy.SetChannel(channel.Create());
  phy.Set("TxPowerStart", DoubleValue(options.transmit_power_dbm));
  phy.Set("TxPowerEnd", DoubleValue(options.transmit_power_dbm));
  phy.Set("RxNoiseFigure", DoubleValue(options.noise_figure_db));
  ns3::WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac");
  ns3::WifiHelper wifi;
  wifi.SetStandard(ns3::WIFI_STANDARD_80211a);
  wifi.DisableFlowControl();
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode",
                               ns3::StringValue("OfdmRate" + std::to_string(options.rate_bps / 1'000'000) + "Mbps"),
                               "RtsCtsThreshold",
                               ns3::UintegerValue(std::min(options.rts_threshold, largest_rts_threshold)));
  return wifi.Install(phy, mac, members);
}

}  // namespace

/// Follows the packet that a radio is sending. It is one hop however often it is sent, and no drop if only its ACKs
/// were lost.
class WifiCell::Radio {
 public:
  Radio(WifiCell& cell, ns3::WifiNetDevice& device)
      : cell_(&cell), queue_(device.GetMac()->GetTxop()->GetWifiMacQueue()) {
    // ns-3 counts the packet that is being sent.
    queue_->SetMaxSize(ns3::QueueSize(ns3::PACKETS, cell.cell_->options.queue + 1));
    queue_->SetMaxDelay(to_ns3(packet_lifetime));
    device.GetPhy()->TraceConnectWithoutContext("PhyTxBegin", ns3::MakeCallback(&Radio::on_transmission, this));
    device.GetMac()->TraceConnectWithoutContext("MacTx", ns3::MakeCallback(&Radio::on_offer, this));
    device.GetMac()->TraceConnectWithoutContext("AckedMpdu", ns3::MakeCallback(&Radio::on_done, this));
    device.GetMac()->TraceConnectWithoutContext("DroppedMpdu", ns3::MakeCallback(&Radio::on_drop, this));
    device.GetNode()->RegisterProtocolHandler(
        ns3::Node::ProtocolHandler([&cell](const auto& /*device*/, const auto& /*packet*/, std::uint16_t /*protocol*/,
                                           const ns3::Address& sender,
                                           const auto&...) { cell.radios_.at(sender)->arrived_ = true; }),
        ns3::Ipv4L3Protocol::PROT_NUMBER, &device);
  }

  [[nodiscard]] std::uint64_t packets_held() const { return queue_->GetNPackets() - (arrived_ ? 1 : 0); }

 private:
  // ns-3.37 has no trace for a packet that finds the queue full.
  void on_offer(ns3::Ptr<const ns3::Packet> packet) {
    if (queue_->GetCurrentSize() >= queue_->GetMaxSize()) drop(*packet);
  }

  void on_transmission(ns3::Ptr<const ns3::Packet> frame, double /*power*/) {
    std::uint8_t frame_control = 0;
    frame->CopyData(&frame_control, 1);
    if (sent_ || frame_control != data_frame_control) return;
    sent_ = true;
    cell_->ledger_->hop(cell_->counts_, view_of<mac_header_bytes + llc_header_bytes>(*frame));
  }

  // NOLINTNEXTLINE(performance-unnecessary-value-param): ns-3 sets the signature
  void on_done(ns3::Ptr<const ns3::WifiMpdu> /*mpdu*/) { sent_ = arrived_ = false; }

  void on_drop(ns3::WifiMacDropReason reason, ns3::Ptr<const ns3::WifiMpdu> mpdu) {
    if (reason != ns3::WIFI_MAC_DROP_REACHED_RETRY_LIMIT) return;
    if (!arrived_) drop(*mpdu->GetPacket());
    on_done(mpdu);
  }

  void drop(const ns3::Packet& packet) {
    cell_->ledger_->drop(cell_->counts_, view_of<llc_header_bytes>(packet), packet);
  }

  WifiCell* cell_;
  ns3::Ptr<ns3::WifiMacQueue> queue_;
  bool sent_ = false;
  bool arrived_ = false;
};

WifiCell::WifiCell(const model::Cell& cell, const model::Network& network, const ns3::NodeContainer& nodes,
                   Ledger& ledger)
    : cell_(&cell), ledger_(&ledger), counts_{model::channel_of(cell.id)} {
  require_all_or_none_placed(cell);
  ns3::NodeContainer members;
  for (const model::Radio& radio : cell.radios) members.Add(nodes.Get(radio.node));
  const ns3::NetDeviceContainer devices = install_wifi(cell.options, members);
  for (std::uint32_t index = 0; index < cell.radios.size(); ++index) {
    const model::Radio& radio = cell.radios[index];
    const auto device = ns3::StaticCast<ns3::WifiNetDevice>(devices.Get(index));
    const std::uint64_t identity = std::uint64_t{static_cast<std::uint32_t>(cell.id)} << 24U | index;
    ns3::WifiHelper().AssignStreams(ns3::NetDeviceContainer(device), first_stream(model::Purpose::backoff, identity));
    device->GetPhy()->SetMobility(make_mobility(radio, network.nodes[radio.node].id));
    devices_[radio.node] = device;
    radios_[device->GetAddress()] = std::make_unique<Radio>(*this, *device);
  }
  introduce_radios(network);
}

WifiCell::~WifiCell() = default;

// The scenario has no ARP. ns-3.37's own NeighborCacheHelper crashes without IPv6.
void WifiCell::introduce_radios(const model::Network& network) {
  for (const auto& [node, device] : devices_) {
    const std::uint32_t interface = add_interface(device, network.nodes[node].address);
    const auto ip = device->GetNode()->GetObject<ns3::Ipv4L3Protocol>();
    for (const auto& [neighbour, neighbour_device] : devices_) {
      ns3::ArpCache::Entry* const entry =
          ip->GetInterface(interface)->GetArpCache()->Add(ns3::Ipv4Address(network.nodes[neighbour].address));
      entry->SetMacAddress(neighbour_device->GetAddress());
      entry->MarkAutoGenerated();
    }
    const IpTrace check_fit(
        [this, interface](const ns3::Ipv4Header& header, const auto& /*packet*/, std::uint32_t way_out) {
          if (way_out == interface) require_fit(schemas::ip::header_bytes + header.GetPayloadSize());
        });
    ip->TraceConnectWithoutContext("UnicastForward", check_fit);
    // A flow's sizes are checked beforehand, but a message's are not known.
    if (!network.messaging.hosts.empty()) ip->TraceConnectWithoutContext("SendOutgoing", check_fit);
  }
}

void WifiCell::require_fit(std::uint32_t packet_bytes) const {
  const std::uint32_t mtu = devices_.begin()->second->GetMtu();
  if (packet_bytes <= mtu) return;
  refuse(*cell_, "it has to carry IP packets of " + std::to_string(packet_bytes) +
                     " bytes, and ns-3's Wi-Fi takes at most " + std::to_string(mtu) +
                     ". Use a smaller \"segment\" or \"packet\", or send long messages by TCP");
}

void WifiCell::report(Report& report) const {
  adapters::add_to_report(report, counts_);
  for (const auto& [address, radio] : radios_) report.count(DSB_IN_FLIGHT, radio->packets_held());
}

}  // namespace dsb::ns3_adapter
