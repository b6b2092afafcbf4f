#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "kernel/tally.hpp"
#include "model/network.hpp"

namespace dsb::kernel {

/// What became of the flows that broadcast. One completes when its last packet is on the air, and has delivered all
/// that any radio received. This header is C++17, for ns-3.
class BroadcastFlows {
 public:
  explicit BroadcastFlows(const model::Network& network) {
    for (const model::Flow& flow : network.flows) {
      if (flow.is_broadcast()) senders_[key_of(flow.source, flow.source_port)] = {flow.id, flow.bytes};
    }
  }

  /// Null unless it is a flow that starts in this part.
  [[nodiscard]] const model::FlowId* find(model::Address source, std::uint16_t port) const {
    const auto found = senders_.find(key_of(source, port));
    return found == senders_.end() ? nullptr : &found->second.flow;
  }

  void on_sent(model::Address source, std::uint16_t port, std::uint64_t bytes, Time now) {
    Sender& sender = senders_.at(key_of(source, port));
    sender.unsent -= bytes;
    if (sender.unsent == 0) sender.completed_at = now;
  }

  void on_received(model::FlowId flow, std::uint64_t bytes) {
    const auto index = static_cast<std::size_t>(flow);
    if (index >= received_.size()) received_.resize(index + 1);
    received_[index] += bytes;
  }

  [[nodiscard]] std::vector<FlowOutcome> outcomes() const {
    std::vector<FlowOutcome> all;
    for (const auto& [ends, sender] : senders_) {
      if (sender.completed_at != never) all.push_back({sender.flow, 0, sender.completed_at});
    }
    for (std::uint32_t flow = 0; flow < received_.size(); ++flow) {
      if (received_[flow] != 0) all.push_back({model::FlowId{flow}, received_[flow]});
    }
    return all;
  }

 private:
  struct Sender {
    model::FlowId flow{};
    std::uint64_t unsent = 0;
    Time completed_at = never;
  };

  static std::uint64_t key_of(model::Address source, std::uint16_t port) { return std::uint64_t{port} << 32U | source; }

  std::unordered_map<std::uint64_t, Sender> senders_;
  std::vector<std::uint64_t> received_;  ///< By flow.
};

}  // namespace dsb::kernel
