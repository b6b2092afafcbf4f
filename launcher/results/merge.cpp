#include "results/merge.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "console/units.hpp"
#include "results/run_error.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

bool is_outside(const PlannedFederate& federate) {
  return federate.engine == model::Engine::outside && !federate.is_application;
}

void add_share(ChannelResult& channel, const backplane::ChannelReport& share) {
  channel.hops += share.hops;
  channel.bytes += share.bytes;
  channel.drops += share.drops;
}

}  // namespace

void Merger::add(const backplane::Report& report) {
  make_room();
  if (report.rank >= reported_.size() || reported_[report.rank]) {
    throw RunError(fmt::format("the report of federate {} is surplus", report.rank));
  }
  reported_[report.rank] = true;

  results_.fingerprint += report.fingerprint;
  results_.packet_hops += report.hops;
  results_.end_time = std::max(results_.end_time, report.last_activity);
  results_.packets.created += report.created;
  results_.packets.delivered += report.delivered;
  results_.packets.dropped += report.dropped;
  results_.packets.marked += report.marked;
  results_.packets.in_flight += report.in_flight;
  between_federates_ += report.statistics.undelivered;
  counts_packets_ = counts_packets_ || report.counts_packets;

  report.throughput.for_each_bin(
      [this](model::Time start, std::uint64_t bytes) { results_.throughput.add(start, bytes); });
  add_flows(report);
  add_channels(report);
  add_performance(report);
  const PlannedFederate& federate = partition_.federates[report.rank];
  if (federate.is_application) results_.messages.add(report, federate.name);
}

Results Merger::finish() {
  make_room();
  for (std::size_t rank = 0; rank < reported_.size(); ++rank) {
    if (!reported_[rank]) {
      throw RunError(fmt::format("federate {} gave no report", schemas::quote(partition_.federates[rank].name)));
    }
  }
  const model::Network& network = scenario_.network;
  results_.nodes = network.nodes.size();
  results_.links = network.links.size();
  if (network.stop != model::never) results_.end_time = network.stop;
  if (counts_packets_) results_.packets.in_flight += between_federates_;
  summarise_flows();
  if (!network.messaging.hosts.empty()) summarise_messages();
  check_conservation();
  if (has_outsider()) check_flow_sizes();
  return std::move(results_);
}

// Not before the first report, when the engines are past their peak.
void Merger::make_room() {
  reported_.resize(partition_.federates.size());
  results_.performance.federates.resize(partition_.federates.size());
  results_.flows.grow_to(scenario_.network.flows.size());
  results_.link_channels.grow_to(2 * scenario_.network.links.size());
  results_.cell_channels.resize(scenario_.network.cells.size());
  const auto uses_aodv = [](const model::Cell& cell) {
    return cell.field && cell.field->routing == model::FieldRouting::aodv;
  };
  if (!results_.routing && std::ranges::any_of(scenario_.network.cells, uses_aodv)) results_.routing.emplace();
}

void Merger::add_flows(const backplane::Report& report) {
  std::uint64_t misfits = report.flows.size();
  const auto id_of = [](const backplane::FlowReport& share) { return share.id; };
  results_.flows.update_by(report.flows, id_of, [&](FlowResult& flow, const backplane::FlowReport& share) {
    if (share.completed_at < scenario_.network.flows.field<&model::Flow::start>(share.id)) return;
    --misfits;
    flow.bytes_delivered += share.bytes_delivered;
    flow.retransmissions += share.retransmissions;
    flow.radio_retries += share.radio_retries;
    if (share.completed_at == model::never) return;
    if (flow.completed_at == model::never || flow.completed_at < share.completed_at) {
      flow.completed_at = share.completed_at;
    }
  });
  if (misfits == 0) return;
  const PlannedFederate& federate = partition_.federates[report.rank];
  complain(is_outside(federate),
           fmt::format("the results leave out {} that federate {} reported: not in the scenario, or completed before "
                       "their start",
                       counted(misfits, "flow"), schemas::quote(federate.name)));
}

void Merger::add_channels(const backplane::Report& report) {
  constexpr std::uint64_t first_cell = model::channel_of(model::CellId{0});
  const auto channel_of = [](const backplane::ChannelReport& share) { return share.channel; };
  results_.link_channels.update_by(report.channels, channel_of, add_share);
  std::uint64_t misfits = 0;
  for (const backplane::ChannelReport& share : report.channels) {
    if (share.channel < results_.link_channels.size()) continue;
    const bool cell = share.channel >= first_cell;
    if (cell && (share.channel & model::routing_channel_bit) != 0 && results_.routing) {
      results_.routing->hops += share.hops;
      results_.routing->bytes += share.bytes;
    } else if (cell && share.channel - first_cell < results_.cell_channels.size()) {
      add_share(results_.cell_channels[share.channel - first_cell], share);
    } else {
      ++misfits;
    }
  }
  if (misfits == 0) return;
  const PlannedFederate& federate = partition_.federates[report.rank];
  complain(is_outside(federate), fmt::format("the results leave out {} that federate {} reported: not in the scenario",
                                             counted(misfits, "channel"), schemas::quote(federate.name)));
}

void Merger::add_performance(const backplane::Report& report) {
  const PlannedFederate& planned = partition_.federates[report.rank];
  const base::Statistics& statistics = report.statistics;
  Performance& performance = results_.performance;
  FederateResult& federate = performance.federates[report.rank];
  federate.name = planned.name;
  federate.engine = model::engine_name(planned.engine);
  federate.nodes = planned.nodes;
  federate.packet_hops = report.hops;
  federate.events = report.events;
  federate.messages_sent = statistics.messages_sent;
  federate.baggage_bytes = report.baggage_bytes;
  federate.baggage = report.baggage;
  federate.null_messages = statistics.null_messages;
  federate.reductions = statistics.reductions;
  federate.reduction_messages = statistics.reduction_messages;
  federate.run_s = report.run_s;
  federate.blocked_s = statistics.blocked.count();
  for (const base::WallTime blocked : statistics.blocked_on) federate.blocked_on_s.push_back(blocked.count());
  federate.blocked_on_s.resize(performance.federates.size());
  federate.peak_rss_mib = in_mebibytes(report.peak_rss_bytes);
  performance.run_s = std::max(performance.run_s, federate.run_s);
  performance.peak_rss_mib += federate.peak_rss_mib;
}

void Merger::summarise_flows() {
  FlowSummary& summary = results_.flow_summary;
  summary.total = results_.flows.size();
  __extension__ __int128 total_ns = 0;
  model::Time shortest = model::never;
  model::Time longest{};
  std::vector<double> completions;
  for (std::size_t index = 0; index < results_.flows.size(); ++index) {
    const FlowResult& flow = results_.flows[index];
    summary.bytes_delivered += flow.bytes_delivered;
    summary.retransmissions += flow.retransmissions;
    summary.radio_retries += flow.radio_retries;
    if (flow.completed_at == model::never) continue;
    const model::Time taken = flow.completed_at - scenario_.network.flows.field<&model::Flow::start>(index);
    ++summary.completed;
    completions.push_back(in_seconds(taken));
    total_ns += taken.count();
    shortest = std::min(shortest, taken);
    longest = std::max(longest, taken);
  }
  if (summary.completed == 0) return;
  summary.min_completion_s = in_seconds(shortest);
  summary.mean_completion_s = static_cast<double>(total_ns) / static_cast<double>(summary.completed) / 1e9;
  summary.max_completion_s = in_seconds(longest);
  summary.completion_s = percentiles_of(std::move(completions));
}

void Merger::summarise_messages() {
  results_.messages.match(scenario_.network.stop);
  MessageTally tally;
  results_.messages.for_each(
      [&](const std::string& /*application*/, const MessageResult& message) { tally.add(message); });
  results_.message_summary = tally.summary();
}

void Merger::check_conservation() {
  const PacketCounts& packets = results_.packets;
  if (packets.created == packets.delivered + packets.dropped + packets.in_flight) return;
  const bool excused = has_outsider();
  complain(excused,
           fmt::format("the packets do not add up: {} created, but {} delivered, {} dropped and {} in flight; {}",
                       packets.created, packets.delivered, packets.dropped, packets.in_flight,
                       excused ? "an outside simulator may not report all that it creates, drops or holds"
                               : "this is a fault in an engine"));
}

void Merger::check_flow_sizes() {
  const model::CompactList<model::Flow>& flows = scenario_.network.flows;
  for (std::size_t index = 0; index < flows.size(); ++index) {
    if (results_.flows[index].bytes_delivered <= flows[index].bytes || flows[index].is_broadcast()) continue;
    warnings_.push_back(
        fmt::format("flow {} has {}, but {} were reported delivered; an outside simulator's reports add up, so each "
                    "gives only the new bytes",
                    index, counted(flows[index].bytes, "byte"), grouped(results_.flows[index].bytes_delivered)));
    return;
  }
}

bool Merger::has_outsider() const {
  return std::any_of(partition_.federates.begin(), partition_.federates.end(), is_outside);
}

void Merger::complain(bool excused, std::string text) {
  if (!excused) throw RunError(text);
  warnings_.push_back(std::move(text));
}

}  // namespace dsb::launcher
