#pragma once

#include <algorithm>
#include <cstdint>
#include <map>

#include "kernel/event.hpp"
#include "schemas/fingerprint.hpp"
#include "schemas/throughput.hpp"

namespace dsb::kernel {

using schemas::fingerprint::IpView;

/// Why a node drops a packet. A scenario's own flows meet only `cut_off`, which is for want of a route after a link has
/// failed, unless an outside simulator alters them.
enum class DropReason : std::uint8_t { no_route, ttl_expired, closed_port, unknown_protocol, cut_off };

/// The packets that nodes dropped for one reason.
struct NodeDrops {
  std::uint64_t packets = 0;
  // When the earliest was dropped, and its header.
  Time time = never;
  IpView ip{};
  std::uint16_t port = 0;  ///< Its destination port, if that is known and matters.
};

/// What an engine counts for the results.
struct Tally {
  explicit Tally(Time stop_time) : stop(stop_time) {}

  /// Whether the run reaches this time. A FIFO link knows on enqueue when a packet will leave, which may be after the
  /// run has stopped.
  [[nodiscard]] bool happens(Time time) const { return time < stop; }

  void hop(Time start, std::uint32_t channel, const IpView& ip) {
    ++hops;
    fingerprint += schemas::fingerprint::hop(start, channel, ip);
  }

  void drop(Time time, std::uint32_t channel, const IpView& ip) {
    ++dropped;
    fingerprint += schemas::fingerprint::drop(time, channel, ip);
    last_activity = std::max(last_activity, time);
  }

  [[gnu::cold]] void drop_in_node(Time time, DropReason reason, const IpView& ip, std::uint16_t port = 0) {
    drop(time, schemas::fingerprint::no_channel, ip);
    NodeDrops& alike = node_drops[reason];
    if (time < alike.time) alike = {alike.packets, time, ip, port};
    ++alike.packets;
  }

  void delivery(Time time, const IpView& ip, const schemas::fingerprint::TransportView& transport) {
    ++delivered;
    fingerprint += schemas::fingerprint::delivery(time, ip, transport);
    last_activity = std::max(last_activity, time);
  }

  Time stop;
  Time links_known_until = never;  ///< An application may yet change a link at this time or later.
  std::uint64_t events = 0;
  std::uint64_t hops = 0;
  std::uint64_t fingerprint = 0;
  std::uint64_t created = 0;
  std::uint64_t delivered = 0;
  std::uint64_t dropped = 0;
  std::uint64_t marked = 0;
  Time last_activity{};
  schemas::ThroughputSeries throughput;        ///< Of payload handed to applications.
  std::map<DropReason, NodeDrops> node_drops;  ///< Holds only the reasons that were met.
};

struct ChannelOutcome {
  std::uint32_t channel = 0;
  std::uint64_t packets = 0;
  std::uint64_t bytes = 0;
  std::uint64_t drops = 0;
};

/// What one end of a flow saw.
struct FlowOutcome {
  model::FlowId flow{};
  std::uint64_t bytes_delivered = 0;
  Time completed_at = never;
  std::uint64_t retransmissions = 0;
  std::uint64_t radio_retries = 0;
};

}  // namespace dsb::kernel
