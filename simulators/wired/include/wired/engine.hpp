#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "kernel/boundary.hpp"
#include "kernel/tally.hpp"
#include "wired/packet.hpp"

namespace dsb::wired {

using model::Time;

using Boundary = kernel::Boundary<Packet>;

/// A sequential simulator of point-to-point links, IPv4 routers and hosts.
class Engine {
 public:
  /// Keeps nothing of `network`, which has no cells. `boundary` may be null if no link has a remote end.
  explicit Engine(const model::Network& network, Boundary* boundary = nullptr);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine();

  [[nodiscard]] Time next_event_time() const;

  /// Runs the events before `limit` and before the network's `stop`. Packets leave in no particular order of time.
  void run_until(Time limit);

  /// A packet will arrive from the remote end of `link`, at a time that has not been run yet. The engine carries
  /// `baggage` with it unread.
  void arrive(model::LinkId link, Time time, const Packet& packet, std::span<const std::byte> baggage);

  /// Completes the captures.
  void finish();

  [[nodiscard]] const kernel::Tally& tally() const;
  [[nodiscard]] std::uint64_t packets_in_flight() const;
  /// One for each end of a flow.
  [[nodiscard]] std::vector<kernel::FlowOutcome> flow_outcomes() const;
  /// Of the channels that were used.
  [[nodiscard]] std::vector<kernel::ChannelOutcome> channel_outcomes() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace dsb::wired
