#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "model/network.hpp"
#include "wireless/frame.hpp"

namespace dsb::wireless {

/// Which node each radio of a cell belongs to. It stands in for ARP.
class ArpTable {
 public:
  ArpTable(const model::Cell& cell, const model::Network& network) {
    for (const model::Radio& radio : cell.radios) {
      by_address_.emplace_back(network.nodes[radio.node].address, static_cast<RadioIndex>(nodes_.size()));
      nodes_.push_back(radio.node);
    }
    std::sort(by_address_.begin(), by_address_.end());
  }

  [[nodiscard]] model::NodeIndex node_of(RadioIndex radio) const { return nodes_[radio]; }

  [[nodiscard]] std::optional<RadioIndex> radio_at(model::Address address) const {
    // Stations usually have consecutive addresses.
    const std::size_t guess = address - by_address_.front().first;
    if (guess < by_address_.size() && by_address_[guess].first == address) return by_address_[guess].second;
    const auto found = std::lower_bound(by_address_.begin(), by_address_.end(), std::pair{address, RadioIndex{0}});
    if (found == by_address_.end() || found->first != address) return std::nullopt;
    return found->second;
  }

 private:
  std::vector<model::NodeIndex> nodes_;
  std::vector<std::pair<model::Address, RadioIndex>> by_address_;
};

}  // namespace dsb::wireless
