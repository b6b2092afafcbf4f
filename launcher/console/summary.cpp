#include "console/summary.hpp"

#include <fmt/core.h>

#include "console/table.hpp"
#include "console/units.hpp"

namespace dsb::launcher {
namespace {

std::vector<TableRow> answer_rows(const Results& results) {
  const FlowSummary& flows = results.flow_summary;
  const PacketCounts& packets = results.packets;
  std::vector<TableRow> rows{
      {"Network", fmt::format("{}, {}", counted(results.nodes, "node"), counted(results.links, "link"))},
      {"Simulated",
       fmt::format("{}, {}", duration_text(in_seconds(results.end_time)), counted(results.packet_hops, "packet hop"))},
      {"Packets", fmt::format("{} created, {} delivered, {} dropped, {} in flight", grouped(packets.created),
                              grouped(packets.delivered), grouped(packets.dropped), grouped(packets.in_flight))},
      {"Flows", fmt::format("{} of {} completed, {} delivered", grouped(flows.completed), grouped(flows.total),
                            size_text(flows.bytes_delivered))}};
  if (flows.completed > 0) {
    rows.push_back(
        {"Completion", fmt::format("min {}, mean {}, max {}", duration_text(flows.min_completion_s),
                                   duration_text(flows.mean_completion_s), duration_text(flows.max_completion_s))});
  }
  if (flows.completed > 1) {
    rows.push_back({"Percentiles", fmt::format("median {}, 99% {}", duration_text(flows.completion_s.p50),
                                               duration_text(flows.completion_s.p99))});
  }
  if (const SlowdownSummary& slowdown = flows.slowdown; slowdown.flows > 1) {
    rows.push_back({"Slowdown", fmt::format("median {:.2f}, 99% {:.2f}, max {:.2f}", slowdown.percentiles.p50,
                                            slowdown.percentiles.p99, slowdown.max)});
  }
  if (packets.marked > 0) rows.push_back({"ECN", counted(packets.marked, "mark")});
  if (results.routing && results.routing->hops > 0) {
    rows.push_back({"Routing", fmt::format("{}, {}", counted(results.routing->hops, "AODV packet"),
                                           size_text(results.routing->bytes))});
  }
  if (const std::optional<MessageSummary>& messages = results.message_summary) {
    rows.push_back(
        {"Messages", fmt::format("{} sent, {} delivered, {} lost, {} in flight", grouped(messages->sent),
                                 grouped(messages->delivered), grouped(messages->lost), grouped(messages->in_flight))});
    if (messages->delivered > 0) {
      rows.push_back({"Latency", fmt::format("median {}, 99% {}, max {}", duration_text(messages->p50_s),
                                             duration_text(messages->p99_s), duration_text(messages->max_s))});
    }
  }
  rows.push_back({"Fingerprint", fingerprint_text(results)});
  return rows;
}

std::string federate_table(const std::vector<FederateResult>& federates) {
  constexpr std::size_t most_shown = 16;
  std::vector<TableRow> rows{{"federate", "engine", "nodes", "events", "messages", "blocked"}};
  for (const FederateResult& federate : federates) {
    if (rows.size() > most_shown) {
      return table_text(rows, 2) + fmt::format("and {} more; --json lists all\n", federates.size() - most_shown);
    }
    rows.push_back({federate.name, federate.engine, grouped(federate.nodes), grouped(federate.events),
                    grouped(federate.messages_sent), percent_text(federate.blocked_s, federate.run_s)});
  }
  return table_text(rows, 2);
}

}  // namespace

std::string summary_text(const Results& results) {
  const Performance& performance = results.performance;
  std::vector<TableRow> rows = answer_rows(results);
  const double rate = hops_per_second(results);
  const std::string speed =
      rate >= 1e6 ? fmt::format("{:.1f} million", rate / 1e6) : grouped(static_cast<std::uint64_t>(rate));
  rows.push_back({"Speed", fmt::format("{} hops/s; set-up {:.2f} s, run {:.2f} s, {:.0f} MiB", speed,
                                       performance.setup_s, performance.run_s, performance.peak_rss_mib)});
  return table_text(rows, 2) + '\n' + federate_table(performance.federates);
}

}  // namespace dsb::launcher
