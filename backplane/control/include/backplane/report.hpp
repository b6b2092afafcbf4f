#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "backplane/delta_log.hpp"
#include "base/federation.hpp"
#include "schemas/throughput.hpp"

namespace dsb::backplane {

/// A flow may have several, from either end: add them up, and take the latest `completed_at` that is not never.
struct FlowReport {
  std::uint64_t bytes_delivered = 0;
  base::Time completed_at = base::never;
  std::uint64_t id = 0;  ///< As the simulator gave it: check its range.
  std::uint32_t retransmissions = 0;
  std::uint32_t radio_retries = 0;
};

/// Several federates may report on one channel, and their counts are to be added.
struct ChannelReport {
  std::uint64_t channel = 0;  ///< model::channel_of, as the simulator gave it: check its range.
  std::uint64_t hops = 0;
  std::uint64_t bytes = 0;
  std::uint64_t drops = 0;
};

struct ProtocolBaggage {
  std::string protocol;
  std::uint64_t bytes = 0;
};

/// What an application did. Times are in nanoseconds.
struct MessageReport {
  /// Time, size, the ids of the source and destination nodes, and 1 for TCP. A message's id is its place here.
  DeltaLog<5> sent;
  DeltaLog<3> received;  ///< Time, the sender's rank, and the message's id.
  DeltaLog<1> lost;      ///< The ids of its own that it heard were dropped, or whose connection failed.
  /// Where it last moved each host: the node's id, and x and y in whole millimetres, in two's complement.
  DeltaLog<3> places;
};

/// What one federate found.
struct Report {
  base::Rank rank = 0;
  std::string simulator;

  std::uint64_t events = 0;
  std::uint64_t hops = 0;
  std::uint64_t created = 0;
  std::uint64_t delivered = 0;
  std::uint64_t dropped = 0;
  std::uint64_t marked = 0;
  /// Inside the simulator. Those between federates are `statistics.undelivered`: add them if anyone counts packets.
  std::uint64_t in_flight = 0;
  std::uint64_t fingerprint = 0;
  bool counts_packets = false;  ///< It reported hops or packets, if only as zero.
  base::Time last_activity{};

  std::vector<FlowReport> flows;
  std::vector<ChannelReport> channels;
  schemas::ThroughputSeries throughput;

  double setup_s = 0;  ///< From opening the federate to the end of the consensus.
  double run_s = 0;    ///< From there until all have finished.
  std::uint64_t peak_rss_bytes = 0;
  base::Statistics statistics;
  std::uint64_t baggage_bytes = 0;       ///< Handed to the simulator to carry.
  std::vector<ProtocolBaggage> baggage;  ///< The same by protocol, leaving out those with none.

  MessageReport messages;
};

}  // namespace dsb::backplane
