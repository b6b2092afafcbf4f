// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/net-device.h>
#include <ns3/node-container.h>

#include <cstdint>
#include <map>
#include <memory>

#include "ledger.hpp"
#include "model/network.hpp"

namespace dsb::ns3_adapter {

/// A cell as ns-3's 802.11a in ad hoc mode, on a Yans channel of its own.
class WifiCell {
 public:
  /// `nodes` are the network's, in its order. Throws if ns-3 cannot model the cell.
  WifiCell(const model::Cell& cell, const model::Network& network, const ns3::NodeContainer& nodes, Ledger& ledger);
  WifiCell(const WifiCell&) = delete;
  WifiCell& operator=(const WifiCell&) = delete;
  ~WifiCell();

  [[nodiscard]] ns3::Ptr<ns3::NetDevice> device_of(model::NodeIndex node) const { return devices_.at(node); }

  /// Throws if ns-3 would have to fragment an IP packet of this size.
  void require_fit(std::uint32_t packet_bytes) const;

  void report(Report& report) const;

 private:
  class Radio;

  void introduce_radios(const model::Network& network);

  const model::Cell* cell_;
  Ledger* ledger_;
  kernel::ChannelOutcome counts_;
  std::map<model::NodeIndex, ns3::Ptr<ns3::NetDevice>> devices_;
  std::map<ns3::Address, std::unique_ptr<Radio>> radios_;
};

}  // namespace dsb::ns3_adapter
