// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/net-device.h>
#include <ns3/node-container.h>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "kernel/broadcast_flows.hpp"
#include "ledger.hpp"
#include "model/fixed_paths.hpp"
#include "model/network.hpp"
#include "schemas/commands.hpp"

namespace ns3 {
class YansWifiChannel;
}  // namespace ns3

namespace dsb::ns3_adapter {

[[noreturn]] void refuse_cell(const model::Cell& cell, const std::string& reason);

/// A cell as ns-3's 802.11a or 802.11p in ad hoc mode, on a Yans channel.
class WifiCell {
 public:
  /// What a part's cells have in common. It must outlive them.
  struct Shared {
    Shared(const model::Network& part, const ns3::NodeContainer& all_nodes, Ledger& counts);
    ~Shared();

    /// The address for a node's interface to a cell, or with `model::no_cell` to a link. ns-3 sends a broadcast by
    /// every interface that has its source, so a node that can broadcast has its address only on that one.
    [[nodiscard]] model::Address interface_address(model::NodeIndex node, std::uint32_t cell) const;

    const model::Network* network;
    const ns3::NodeContainer* nodes;  ///< The network's, in its order.
    Ledger* ledger;
    /// If not, the cells need neither AODV, whose hellos never stop in ns-3, nor each other's hardware addresses.
    bool has_unicast;
    std::vector<std::uint32_t> broadcast_cells;
    kernel::BroadcastFlows broadcast_flows;
    std::map<model::CellId, ns3::Ptr<ns3::YansWifiChannel>> channels;  ///< Of the fields.
  };

  /// `index` is a place in the network's cells. Throws if ns-3 cannot model the cell.
  WifiCell(std::uint32_t index, Shared& shared);
  WifiCell(const WifiCell&) = delete;
  WifiCell& operator=(const WifiCell&) = delete;
  ~WifiCell();

  [[nodiscard]] ns3::Ptr<ns3::NetDevice> device_of(model::NodeIndex node) const { return devices_.at(node); }
  [[nodiscard]] const kernel::ChannelOutcome& counts() const { return counts_; }
  [[nodiscard]] bool has_radio_at(model::Address address) const { return places_.count(address) != 0; }
  /// Whether a UDP packet is AODV's own. Those are hops, but are not counted among the run's packets.
  [[nodiscard]] bool is_routing(model::Address source, std::uint16_t source_port) const;
  [[nodiscard]] bool is_routing(const ns3::Ipv4Header& header, const ns3::Packet& datagram) const;
  /// Without AODV. It is 0 if there is no path.
  model::Address next_hop(model::Address from, model::Address target);

  /// Throws if ns-3 would have to fragment an IP packet of this size.
  void require_fit(std::uint32_t packet_bytes) const;

  /// Does nothing if the host has no radio here.
  void obey(const schemas::commands::Command& command);

  /// Counts a radio's copy of a broadcast. The header has that radio's address.
  void take_broadcast(const ns3::Ipv4Header& header, const ns3::Packet& datagram);
  void drop(const ns3::Ipv4Header& header, const ns3::Packet& datagram);
  /// Counts a packet as in flight until `release_packet`. The result points to the cell until it has reported.
  std::shared_ptr<WifiCell*> hold_packet();
  void release_packet() { --packets_held_; }

  void report(Report& report);

 private:
  class Radio;

  void introduce_radios(std::uint32_t index);

  const model::Cell* cell_;
  Shared* shared_;
  Ledger* ledger_;
  kernel::ChannelOutcome counts_;
  kernel::ChannelOutcome routing_counts_;
  std::uint64_t packets_held_ = 0;
  std::shared_ptr<WifiCell*> self_ = std::make_shared<WifiCell*>(this);
  std::optional<model::FixedPaths> paths_;
  std::map<model::Address, std::uint32_t> places_;  ///< Among the cell's radios.
  std::map<model::NodeIndex, ns3::Ptr<ns3::NetDevice>> devices_;
  std::map<ns3::Address, std::unique_ptr<Radio>> radios_;
};

}  // namespace dsb::ns3_adapter
