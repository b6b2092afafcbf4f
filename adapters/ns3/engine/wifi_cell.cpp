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
#include <cmath>
#include <string>

#include "adapters/reporting.hpp"
#include "field_channel.hpp"
#include "ip_watch.hpp"
#include "mobility.hpp"
#include "model/field.hpp"
#include "routing.hpp"

namespace dsb::ns3_adapter {
namespace {

constexpr std::uint32_t llc_header_bytes = 8;
constexpr std::uint32_t mac_header_bytes = 24;
constexpr std::uint32_t largest_rts_threshold = 65535;
constexpr std::uint8_t data_frame_control = 0x08;
/// The scenario's radios keep a packet for as long as it takes.
constexpr auto packet_lifetime = std::chrono::hours(24 * 365);

/// Of the TCP or UDP header that follows `Framing` bytes.
template <std::uint32_t Framing>
std::uint16_t source_port_of(const ns3::Packet& packet) {
  std::array<std::uint8_t, Framing + 2> bytes{};
  packet.CopyData(bytes.data(), bytes.size());
  return read_big_endian<std::uint16_t>(&bytes[Framing]);
}

void require_all_or_none_placed(const model::Cell& cell) {
  const std::size_t placed = cell.radios_with_position();
  if (placed != 0 && placed != cell.radios.size()) {
    refuse_cell(cell,
                "only some of its radios have a position, and ns-3 has no radio that is near to all others. Give every "
                "radio a position, or none");
  }
}

ns3::Ptr<ns3::YansWifiChannel> channel_for(const model::Cell& cell, WifiCell::Shared& shared) {
  if (cell.field) {
    ns3::Ptr<ns3::YansWifiChannel>& channel = shared.channels[cell.field->first_cell];
    if (!channel) channel = make_field_channel(cell, shared.network->seed);
    return channel;
  }
  ns3::YansWifiChannelHelper channel;
  channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
  channel.AddPropagationLoss("ns3::LogDistancePropagationLossModel", "Exponent",
                             ns3::DoubleValue(cell.options.path_loss_exponent), "ReferenceLoss",
                             ns3::DoubleValue(cell.options.reference_loss_db));
  return channel.Create();
}

/// Such as OfdmRate54Mbps, or OfdmRate4_5MbpsBW10MHz.
ns3::StringValue mode_of(const model::Cell& cell, std::uint64_t rate_bps) {
  return "OfdmRate" + std::to_string(rate_bps / 1'000'000) + (rate_bps % 1'000'000 != 0 ? "_5" : "") + "Mbps" +
         (cell.standard() == model::Standard::ieee80211p ? "BW10MHz" : "");
}

void set_thresholds(const model::FieldOptions& field, ns3::YansWifiPhyHelper& phy) {
  // ns-3 takes these two for 20 MHz, and scales them to the channel.
  const double to_20_mhz = 10 * std::log10(model::clock_divider(field.standard));
  phy.Set("RxSensitivity", ns3::DoubleValue(field.ignore_below_dbm + to_20_mhz));
  phy.Set("CcaSensitivity", ns3::DoubleValue(field.sensitivity_dbm + to_20_mhz));
  phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi",
                                ns3::DoubleValue(field.sensitivity_dbm));
}

ns3::NetDeviceContainer install_wifi(const model::Cell& cell, WifiCell::Shared& shared) {
  using ns3::DoubleValue;
  const model::RadioOptions& options = cell.options;
  ns3::NodeContainer members;
  for (const model::Radio& radio : cell.radios) members.Add(shared.nodes->Get(radio.node));
  ns3::YansWifiPhyHelper phy;
  phy.SetChannel(channel_for(cell, shared));
  phy.Set("TxPowerStart", DoubleValue(options.transmit_power_dbm));
  phy.Set("TxPowerEnd", DoubleValue(options.transmit_power_dbm));
  phy.Set("RxNoiseFigure", DoubleValue(options.noise_figure_db));
  if (cell.field) set_thresholds(*cell.field, phy);
  ns3::WifiMacHelper mac;
  mac.SetType("ns3::AdhocWifiMac");
  ns3::WifiHelper wifi;
  wifi.SetStandard(cell.standard() == model::Standard::ieee80211p ? ns3::WIFI_STANDARD_80211p
                                                                  : ns3::WIFI_STANDARD_80211a);
  wifi.DisableFlowControl();
  const ns3::StringValue data_mode = mode_of(cell, options.rate_bps);
  const std::uint64_t lowest_rate_bps = 6'000'000 / model::clock_divider(cell.standard());
  wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", data_mode, "NonUnicastMode", data_mode,
                               "ControlMode", mode_of(cell, lowest_rate_bps), "RtsCtsThreshold",
                               ns3::UintegerValue(std::min(options.rts_threshold, largest_rts_threshold)));
  return wifi.Install(phy, mac, members);
}

bool has_unicast_traffic(const model::Network& network) {
  const auto is_unicast = [](const model::Flow& flow) { return !flow.is_broadcast(); };
  const auto leads_out = [](const model::Link& link) {
    return link.ends[0] == model::remote || link.ends[1] == model::remote;
  };
  return !network.messaging.hosts.empty() || std::any_of(network.flows.begin(), network.flows.end(), is_unicast) ||
         std::any_of(network.links.begin(), network.links.end(), leads_out);
}

}  // namespace

void refuse_cell(const model::Cell& cell, const std::string& reason) {
  throw Error(DSB_REFUSED, "cell \"" + cell.name + "\" cannot run on ns-3: " + reason);
}

/// Follows the packet that a radio is sending. It is one hop however often it is sent, and no drop if only its ACKs
/// were lost.
class WifiCell::Radio {
 public:
  Radio(WifiCell& cell, ns3::WifiNetDevice& device)
      : cell_(&cell),
        queue_(device.GetMac()->GetTxop()->GetWifiMacQueue()),
        whereabouts_(cell.cell_->field ? ns3::StaticCast<Whereabouts>(device.GetPhy()->GetMobility()) : nullptr) {
    // ns-3 counts the packet that is being sent.
    queue_->SetMaxSize(ns3::QueueSize(ns3::PACKETS, cell.cell_->options.queue + 1));
    queue_->SetMaxDelay(to_ns3(packet_lifetime));
    device.GetPhy()->TraceConnectWithoutContext("PhyTxBegin", ns3::MakeCallback(&Radio::on_transmission, this));
    device.GetMac()->TraceConnectWithoutContext("MacTx", ns3::MakeCallback(&Radio::on_offer, this));
    device.GetMac()->TraceConnectWithoutContext("AckedMpdu", ns3::MakeCallback(&Radio::on_done, this));
    device.GetMac()->TraceConnectWithoutContext("DroppedMpdu", ns3::MakeCallback(&Radio::on_drop, this));
    device.GetNode()->RegisterProtocolHandler(
        ns3::Node::ProtocolHandler([&cell](const auto& /*device*/, const auto& packet, std::uint16_t /*protocol*/,
                                           const ns3::Address& sender, const auto&...) {
          if (view_of<0>(*packet).destination != model::broadcast_address) cell.radios_.at(sender)->on_arrival(*packet);
        }),
        ns3::Ipv4L3Protocol::PROT_NUMBER, &device);
  }

 private:
  /// Of the IP packet that follows `Framing` bytes.
  template <std::uint32_t Framing>
  [[nodiscard]] bool is_routing(const ns3::Packet& packet) const {
    return cell_->cell_->is_ad_hoc() && cell_->is_routing(view_of<Framing>(packet).source,
                                                          source_port_of<Framing + schemas::ip::header_bytes>(packet));
  }

  // ns-3.37 has no trace for a packet that finds the queue full.
  void on_offer(ns3::Ptr<const ns3::Packet> packet) {
    if (is_routing<llc_header_bytes>(*packet)) return;
    ++cell_->packets_held_;
    if (queue_->GetCurrentSize() >= queue_->GetMaxSize()) drop<llc_header_bytes>(*packet);
  }

  void on_transmission(ns3::Ptr<const ns3::Packet> frame, double /*power*/) {
    constexpr std::uint32_t framing = mac_header_bytes + llc_header_bytes;
    std::uint8_t frame_control = 0;
    frame->CopyData(&frame_control, 1);
    if (frame_control != data_frame_control) return;
    const IpView ip = view_of<framing>(*frame);
    const bool is_broadcast = ip.destination == model::broadcast_address;
    if (whereabouts_ && !whereabouts_->is_on()) {
      // The channel carries nothing from it. Any other packet is dropped when its attempts run out.
      if (is_broadcast) drop<framing>(*frame);
      return;
    }
    if (!is_broadcast && std::exchange(sent_, true)) return;
    cell_->ledger_->hop(cell_->counts_, ip);
    if (is_routing<framing>(*frame)) {
      ++cell_->routing_counts_.packets;
      cell_->routing_counts_.bytes += ip.size;
    } else if (is_broadcast) {
      on_broadcast(ip, source_port_of<framing + schemas::ip::header_bytes>(*frame));
    }
  }

  // On the air, a broadcast gives way to a packet for each radio that receives it.
  void on_broadcast(const IpView& ip, std::uint16_t port) {
    --cell_->packets_held_;
    cell_->ledger_->withdraw();
    kernel::BroadcastFlows& flows = cell_->shared_->broadcast_flows;
    if (flows.find(ip.source, port) == nullptr) return;
    flows.on_sent(ip.source, port, ip.size - schemas::ip::header_bytes - schemas::ip::udp_header_bytes, now());
  }

  void on_arrival(const ns3::Packet& packet) {
    arrived_ = true;
    if (!is_routing<0>(packet)) --cell_->packets_held_;
  }

  // NOLINTNEXTLINE(performance-unnecessary-value-param): ns-3 sets the signature
  void on_done(ns3::Ptr<const ns3::WifiMpdu> /*mpdu*/) { sent_ = arrived_ = false; }

  void on_drop(ns3::WifiMacDropReason reason, ns3::Ptr<const ns3::WifiMpdu> mpdu) {
    if (reason != ns3::WIFI_MAC_DROP_REACHED_RETRY_LIMIT) return;
    if (!arrived_) drop<llc_header_bytes>(*mpdu->GetPacket());
    on_done(mpdu);
  }

  template <std::uint32_t Framing>
  void drop(const ns3::Packet& packet) {
    if (is_routing<Framing>(packet)) return;
    --cell_->packets_held_;
    cell_->ledger_->drop(cell_->counts_, view_of<Framing>(packet), packet);
  }

  WifiCell* cell_;
  ns3::Ptr<ns3::WifiMacQueue> queue_;
  ns3::Ptr<Whereabouts> whereabouts_;  // Null unless it is in a field.
  bool sent_ = false;
  bool arrived_ = false;
};

WifiCell::Shared::Shared(const model::Network& part, const ns3::NodeContainer& all_nodes, Ledger& counts)
    : network(&part),
      nodes(&all_nodes),
      ledger(&counts),
      has_unicast(has_unicast_traffic(part)),
      broadcast_cells(model::broadcast_cells(part)),
      broadcast_flows(part) {}

WifiCell::Shared::~Shared() = default;

model::Address WifiCell::Shared::interface_address(model::NodeIndex node, std::uint32_t cell) const {
  const bool has_address = broadcast_cells[node] == model::no_cell || broadcast_cells[node] == cell;
  return has_address ? network->nodes[node].address : ns3::Ipv4Address::GetLoopback().Get();
}

WifiCell::WifiCell(std::uint32_t index, Shared& shared)
    : cell_(&shared.network->cells[index]),
      shared_(&shared),
      ledger_(shared.ledger),
      counts_{model::channel_of(cell_->id)},
      routing_counts_{counts_.channel | model::routing_channel_bit} {
  const model::Network& network = *shared.network;
  const model::Cell& cell = *cell_;
  require_all_or_none_placed(cell);
  if (cell.field && cell.field->routing == model::FieldRouting::fixed) paths_.emplace(cell, network);
  const ns3::NetDeviceContainer devices = install_wifi(cell, shared);
  for (std::uint32_t place = 0; place < cell.radios.size(); ++place) {
    const model::Radio& radio = cell.radios[place];
    const auto device = ns3::StaticCast<ns3::WifiNetDevice>(devices.Get(place));
    const std::uint64_t identity = std::uint64_t{static_cast<std::uint32_t>(cell.id)} << 24U | place;
    ns3::WifiHelper().AssignStreams(ns3::NetDeviceContainer(device), first_stream(model::Purpose::backoff, identity));
    if (cell.field) {
      device->GetPhy()->SetMobility(ns3::CreateObject<Whereabouts>(network, radio));
    } else {
      device->GetPhy()->SetMobility(make_mobility(radio, network.nodes[radio.node].id));
    }
    places_[network.nodes[radio.node].address] = place;
    devices_[radio.node] = device;
    radios_[device->GetAddress()] = std::make_unique<Radio>(*this, *device);
  }
  introduce_radios(index);
}

WifiCell::~WifiCell() { *self_ = nullptr; }

// The scenario has no ARP. ns-3.37's own NeighborCacheHelper crashes without IPv6.
void WifiCell::introduce_radios(std::uint32_t index) {
  const model::Network& network = *shared_->network;
  for (const auto& [node, device] : devices_) {
    // AODV listens only to the broadcasts of its subnet, so that is made the whole address space.
    const bool broadcasts = shared_->broadcast_cells[node] == index;
    const std::uint32_t interface = add_interface(device, shared_->interface_address(node, index),
                                                  broadcasts ? ns3::Ipv4Mask::GetZero() : ns3::Ipv4Mask::GetOnes());
    const auto ip = device->GetNode()->GetObject<ns3::Ipv4L3Protocol>();
    for (auto neighbour = devices_.begin(); shared_->has_unicast && neighbour != devices_.end(); ++neighbour) {
      ns3::ArpCache::Entry* const entry =
          ip->GetInterface(interface)->GetArpCache()->Add(ns3::Ipv4Address(network.nodes[neighbour->first].address));
      entry->SetMacAddress(neighbour->second->GetAddress());
      // AODV takes only such an entry to tell which neighbour a frame did not reach.
      entry->MarkPermanent();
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

bool WifiCell::is_routing(model::Address source, std::uint16_t source_port) const {
  constexpr std::uint16_t aodv_port = 654;
  // The engines' own ports are all higher.
  return source_port == aodv_port && cell_->field && cell_->field->routing == model::FieldRouting::aodv &&
         has_radio_at(source);
}

bool WifiCell::is_routing(const ns3::Ipv4Header& header, const ns3::Packet& datagram) const {
  return header.GetProtocol() == schemas::ip::udp_number &&
         is_routing(header.GetSource().Get(), source_port_of<0>(datagram));
}

model::Address WifiCell::next_hop(model::Address from, model::Address target) {
  if (!has_radio_at(target)) return 0;
  if (!paths_) return target;
  const std::uint32_t place = paths_->next_hop(places_.at(from), places_.at(target));
  return place == model::FixedPaths::no_path ? 0 : shared_->network->nodes[cell_->radios[place].node].address;
}

void WifiCell::require_fit(std::uint32_t packet_bytes) const {
  const std::uint32_t mtu = devices_.begin()->second->GetMtu();
  if (packet_bytes <= mtu) return;
  refuse_cell(*cell_, "it has to carry IP packets of " + std::to_string(packet_bytes) +
                          " bytes, and ns-3's Wi-Fi takes at most " + std::to_string(mtu) +
                          ". Use a smaller \"segment\" or \"packet\", or send long messages by TCP");
}

void WifiCell::obey(const schemas::commands::Command& command) {
  const auto place = places_.find(command.subject);
  if (place == places_.end()) return;
  const auto phy = ns3::StaticCast<ns3::WifiNetDevice>(devices_.at(cell_->radios[place->second].node))->GetPhy();
  if (command.kind == schemas::commands::Kind::switch_radios) {
    const bool on = command.as<schemas::commands::SwitchRadios>().on != 0;
    if (cell_->field) ns3::StaticCast<Whereabouts>(phy->GetMobility())->switch_radio(on);
    return;
  }
  const auto [x, y, z] = command.as<schemas::commands::Move>();
  // A lone cell's model would walk on from the new place.
  if (!cell_->field) phy->SetMobility(ns3::CreateObject<ns3::ConstantPositionMobilityModel>());
  phy->GetMobility()->SetPosition({x, y, z});
}

void WifiCell::take_broadcast(const ns3::Ipv4Header& header, const ns3::Packet& datagram) {
  ledger_->create();
  ledger_->deliver(header, datagram);
  const model::FlowId* const flow =
      shared_->broadcast_flows.find(header.GetSource().Get(), source_port_of<0>(datagram));
  if (flow == nullptr) return;
  const std::uint32_t payload = datagram.GetSize() - schemas::ip::udp_header_bytes;
  ledger_->read(payload);
  shared_->broadcast_flows.on_received(*flow, payload);
}

void WifiCell::drop(const ns3::Ipv4Header& header, const ns3::Packet& datagram) {
  ledger_->drop(counts_, view_of(header, datagram), datagram);
}

std::shared_ptr<WifiCell*> WifiCell::hold_packet() {
  ++packets_held_;
  return self_;
}

void WifiCell::report(Report& report) {
  *self_ = nullptr;
  adapters::add_to_report(report, counts_);
  if (routing_counts_.packets != 0) adapters::add_to_report(report, routing_counts_);
  report.count(DSB_IN_FLIGHT, packets_held_);
}

}  // namespace dsb::ns3_adapter
