#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "kernel/applications.hpp"
#include "kernel/carried.hpp"
#include "kernel/probe.hpp"
#include "kernel/tally.hpp"

/// The seam between an engine and whatever drives it. `Packet` is the engine's native packet.
namespace dsb::kernel {

/// Where an engine's packets go when they leave by a link whose other end is remote.
template <typename Packet>
class Boundary {
 public:
  virtual ~Boundary() = default;
  /// `baggage` is what the packet brought into the engine, if it came from outside.
  virtual void leave(model::LinkId link, Time arrival, const Packet& packet, std::span<const std::byte> baggage,
                     const IpExtras& extras) = 0;
};

/// A sequential simulator of one part of a network.
template <typename Packet>
class Engine : public MessageHosts {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine() override = default;

  /// Before the run, for a network with hosts. Both must outlive the engine.
  virtual void host(const model::Messaging& messaging, Applications& applications) = 0;

  /// Before the run: a probe for each trace. They last as long as the engine.
  virtual std::vector<Probe> make_probes(const std::vector<model::Trace>& traces) = 0;

  [[nodiscard]] virtual Time next_event_time() const = 0;

  /// Runs the events before `limit` and before the network's `stop`, unless it is interrupted. Packets leave in no
  /// particular order of time.
  virtual void run_until(Time limit) = 0;

  /// A packet will arrive from the remote end of `link`, at a time that has not been run yet. The engine carries
  /// `baggage` with it unread.
  virtual void arrive(model::LinkId link, Time time, const Packet& packet, std::span<const std::byte> baggage,
                      const IpExtras& extras) = 0;

  /// Ends the run, and closes the captures.
  virtual void finish() = 0;

  [[nodiscard]] virtual const Tally& tally() const = 0;
  /// The packets in queues, on links and on the air.
  [[nodiscard]] virtual std::uint64_t packets_in_flight() const = 0;
  /// One outcome for each end of a flow that the engine holds.
  [[nodiscard]] virtual std::vector<FlowOutcome> flow_outcomes() const = 0;
  /// One outcome for each channel that carried or dropped a packet.
  [[nodiscard]] virtual std::vector<ChannelOutcome> channel_outcomes() const = 0;
};

}  // namespace dsb::kernel
