#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "kernel/boundary.hpp"
#include "kernel/tally.hpp"
#include "wireless/packet.hpp"

namespace dsb::wireless {

using Boundary = kernel::Boundary<Packet>;

/// A sequential simulator of 802.11a cells, with the hosts, routers and point-to-point links around them.
class Engine {
 public:
  /// `boundary` is needed only by a network with remote links. The network itself may be freed afterwards.
  explicit Engine(const model::Network& network, Boundary* boundary = nullptr);
  ~Engine();

  /// Schedules a packet's arrival over a remote link. `baggage` stays with the packet, and is never read.
  void arrive(model::LinkId link, model::Time time, const Packet& packet, std::span<const std::byte> baggage);

  [[nodiscard]] model::Time next_event_time() const;
  /// Runs what happens before both `limit` and the network's `stop`.
  void run_until(model::Time limit);
  /// Closes the captures.
  void finish();

  [[nodiscard]] const kernel::Tally& tally() const;
  /// On links, on the air and in radios' queues.
  [[nodiscard]] std::uint64_t packets_in_flight() const;
  [[nodiscard]] std::vector<kernel::FlowOutcome> flow_outcomes() const;
  [[nodiscard]] std::vector<kernel::ChannelOutcome> channel_outcomes() const;

 private:
  class Simulation;
  std::unique_ptr<Simulation> simulation_;
};

}  // namespace dsb::wireless
