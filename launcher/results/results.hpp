#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backplane/consensus.hpp"
#include "backplane/report.hpp"
#include "model/compact_list.hpp"
#include "model/time.hpp"
#include "results/message_log.hpp"
#include "results/percentiles.hpp"
#include "schemas/throughput.hpp"
#include "traces/journey.hpp"

/// What a run found, merged over its federates.
namespace dsb::launcher {

class TraceStore;

struct PacketCounts {
  std::uint64_t created = 0;
  std::uint64_t delivered = 0;
  std::uint64_t dropped = 0;
  std::uint64_t in_flight = 0;
  std::uint64_t marked = 0;  ///< Once for each link that marked it.
};

struct FlowResult {
  std::uint64_t bytes_delivered = 0;
  model::Time completed_at = model::never;  ///< When the last byte arrived; subtract the flow's start.
  std::uint32_t retransmissions = 0;
  std::uint32_t radio_retries = 0;
};

/// How many times longer flows took than they would alone.
struct SlowdownSummary {
  std::uint64_t flows = 0;
  double mean = 0;
  double max = 0;
  Percentiles percentiles;
};

struct FlowSummary {
  std::uint64_t total = 0;
  std::uint64_t completed = 0;
  std::uint64_t bytes_delivered = 0;
  std::uint64_t retransmissions = 0;
  std::uint64_t radio_retries = 0;
  double min_completion_s = 0;  ///< Of the completed flows, as are the next three.
  double mean_completion_s = 0;
  double max_completion_s = 0;
  Percentiles completion_s;
  SlowdownSummary slowdown;
};

/// The traffic of one direction of a link, or of a cell.
struct ChannelResult {
  std::uint64_t hops = 0;
  std::uint64_t bytes = 0;
  std::uint64_t drops = 0;
};

struct FederateResult {
  std::string name;
  std::string engine;  ///< As model::engine_name gives it.
  std::uint64_t nodes = 0;
  std::uint64_t packet_hops = 0;
  std::uint64_t events = 0;
  std::uint64_t messages_sent = 0;
  std::uint64_t baggage_bytes = 0;
  std::vector<backplane::ProtocolBaggage> baggage;  ///< The same by protocol.
  std::uint64_t null_messages = 0;
  std::uint64_t reductions = 0;
  std::uint64_t reduction_messages = 0;
  double run_s = 0;  ///< Wall time from the consensus to its end: working and blocked.
  double blocked_s = 0;
  std::vector<double> blocked_on_s;  ///< By rank: the part of `blocked_s` spent waiting for that federate.
  double peak_rss_mib = 0;

  [[nodiscard]] double working_s() const { return std::max(0.0, run_s - blocked_s); }
};

/// Depends on how the run was split, and on the machine.
struct Performance {
  std::string sync;
  std::string transport;
  double setup_s = 0;
  double run_s = 0;
  double starved_s = 0;     ///< Of all federates here, spent waiting for a processor that another program had.
  double peak_rss_mib = 0;  ///< Of all federates and the launcher.
  std::vector<FederateResult> federates;  ///< By rank.
  backplane::Consensus consensus;
};

struct Results {
  std::uint64_t fingerprint = 0;
  std::uint64_t nodes = 0;
  std::uint64_t links = 0;
  model::Time end_time{};
  std::uint64_t packet_hops = 0;
  PacketCounts packets;
  FlowSummary flow_summary;
  model::CompactList<FlowResult> flows;             ///< By model::FlowId.
  std::vector<float> lone_completions_s;            ///< The same. 0 where it is not known.
  model::CompactList<ChannelResult> link_channels;  ///< By model::channel_of(link, from_end): two for each link.
  std::vector<ChannelResult> cell_channels;         ///< By model::CellId.
  schemas::ThroughputSeries throughput;             ///< Payload bytes delivered.
  std::optional<MessageSummary> message_summary;    ///< In a run with applications.
  MessageLog messages;
  std::optional<ChannelResult> routing;  ///< AODV's own packets, in a run with a cell that uses it.
  std::shared_ptr<const TraceStore> traces;
  std::vector<Journey> journeys;  ///< Of the packets that were followed.
  Performance performance;
  std::vector<std::string> warnings;  ///< Of the consensus, the federates and the launcher.

  /// All channels in one sequence: the directions of the links, then the cells.
  [[nodiscard]] std::size_t channel_count() const { return link_channels.size() + cell_channels.size(); }
  [[nodiscard]] ChannelResult channel(std::size_t place) const {
    return place < link_channels.size() ? link_channels[place] : cell_channels[place - link_channels.size()];
  }
};

inline double in_mebibytes(std::uint64_t bytes) { return static_cast<double>(bytes) / (1U << 20U); }

/// Sixteen hexadecimal digits.
std::string fingerprint_text(const Results& results);

/// Packet hops over the wall time of the run phase.
inline double hops_per_second(const Results& results) {
  return results.performance.run_s > 0 ? static_cast<double>(results.packet_hops) / results.performance.run_s : 0;
}

/// As JSON text: the `messages` of results.json.
std::string message_summary_json(const MessageSummary& summary);

/// The text of results.json.
std::string results_json(const Results& results);

}  // namespace dsb::launcher
