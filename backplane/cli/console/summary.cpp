#include "console/summary.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "console/table.hpp"
#include "console/units.hpp"
#include "schemas/text.hpp"

namespace dsb::cli {
namespace {

std::string percent_text(double part, double whole) {
  return fmt::format("{:.0f}%", whole > 0 ? std::min(100.0, 100 * part / whole) : 0);
}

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

std::string shortest_border_text(const model::Scenario& scenario, const Partition& partition) {
  const auto shortest = std::min_element(partition.borders.begin(), partition.borders.end(),
                                         [](const Border& a, const Border& b) { return a.lookahead < b.lookahead; });
  if (shortest == partition.borders.end()) return "";
  const model::Link& link = scenario.network.links[static_cast<std::size_t>(shortest->shortest_link)];
  return fmt::format(", held to {} of lookahead by the link from {} to {}", duration_text(in_seconds(link.delay)),
                     model::quote(scenario.node_names[link.ends[0]]), model::quote(scenario.node_names[link.ends[1]]));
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

std::optional<std::string> slowness_hint(const model::Scenario& scenario, const Partition& partition,
                                         const Performance& performance, std::uint32_t cores) {
  constexpr double noticeable_run_s = 0.25;
  constexpr double dominant_blocking = 0.4;
  constexpr double always_busy = 0.7;

  const std::vector<FederateResult>& federates = performance.federates;
  if (federates.size() < 2 || performance.run_s < noticeable_run_s) return std::nullopt;
  double work = 0;
  double blocked = 0;
  const FederateResult* busiest = &federates.front();
  for (const FederateResult& federate : federates) {
    work += federate.working_s();
    blocked += federate.blocked_s;
    if (federate.working_s() > busiest->working_s()) busiest = &federate;
  }
  if (blocked < dominant_blocking * (work + blocked)) return std::nullopt;

  if (busiest->working_s() > always_busy * performance.run_s) {
    return fmt::format("the load is uneven: {} did {} of the work while the others waited; dsb plan compares splits",
                       model::quote(busiest->name), percent_text(busiest->working_s(), work));
  }
  const std::string blocking = "federates were blocked " + percent_text(blocked, work + blocked) + " of the time";
  if (cores > 0 && federates.size() > cores) {
    return fmt::format("{}, with {} of them on {}; try -n {}", blocking, federates.size(), counted(cores, "core"),
                       cores);
  }
  return blocking + shortest_border_text(scenario, partition) + "; dsb plan compares splits";
}

}  // namespace dsb::cli
