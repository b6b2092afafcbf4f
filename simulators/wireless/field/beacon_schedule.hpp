#pragma once

#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "model/traffic_clock.hpp"

namespace dsb::wireless {

/// When some flows will hand their next packets to their radios. It runs copies of the flows' own clocks.
class BeaconSchedule {
 public:
  /// Of the flows that start at a node which `counts(node)`. Keeps nothing of the network.
  BeaconSchedule(const model::Network& network, const auto& counts) : behaviours_(network.behaviours) {
    for (const model::Flow& flow : network.flows) {
      if (!flow.is_broadcast() || !counts(flow.from)) continue;
      const model::Behaviour& behaviour = behaviours_[flow.behaviour];
      const model::RandomStream random(network.seed, model::Purpose::flow_timing, static_cast<std::uint64_t>(flow.id));
      next_.emplace(flow.start, sources_.size());
      sources_.push_back({{behaviour, flow.start, random}, behaviour.packet, flow.bytes});
    }
  }
  BeaconSchedule(const BeaconSchedule&) = delete;
  BeaconSchedule& operator=(const BeaconSchedule&) = delete;
  ~BeaconSchedule() = default;

  /// The first at or after `from`, which never falls from one call to the next.
  model::Time first(model::Time from) {
    while (!next_.empty() && next_.top().first < from) {
      const std::size_t index = next_.top().second;
      next_.pop();
      Source& source = sources_[index];
      source.sent += source.packet;
      if (source.sent < source.bytes) next_.emplace(source.clock.next_packet(source.sent), index);
    }
    return next_.empty() ? model::never : next_.top().first;
  }

 private:
  struct Source {
    model::TrafficClock clock;
    std::uint32_t packet;
    std::uint64_t bytes;
    std::uint64_t sent = 0;
  };
  using Due = std::pair<model::Time, std::size_t>;

  std::vector<model::Behaviour> behaviours_;
  std::vector<Source> sources_;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> next_;
};

}  // namespace dsb::wireless
