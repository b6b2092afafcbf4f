#include "console/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "console/units.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

std::string from_and_to(const model::Scenario& scenario, model::NodeIndex from, model::NodeIndex to) {
  return fmt::format("from {} to {}", schemas::quote(scenario.node_names[from]),
                     schemas::quote(scenario.node_names[to]));
}

std::string shortest_border_text(const model::Scenario& scenario, const Partition& partition) {
  const auto shortest = std::min_element(partition.borders.begin(), partition.borders.end(),
                                         [](const Border& a, const Border& b) { return a.lookahead < b.lookahead; });
  if (shortest == partition.borders.end()) return "";
  if (shortest->field) {
    return fmt::format(", held to {} of lookahead by the air of cell {}",
                       duration_text(in_seconds(shortest->lookahead)),
                       schemas::quote(scenario.network.cells[static_cast<std::size_t>(*shortest->field)].name));
  }
  const model::Link& link = scenario.network.links[static_cast<std::size_t>(shortest->shortest_link)];
  return fmt::format(", held to {} of lookahead by the link {}", duration_text(in_seconds(shortest->lookahead)),
                     from_and_to(scenario, link.ends[0], link.ends[1]));
}

/// One for each declared federate, and one for each engine of the other nodes.
std::size_t fewest_federates(const model::Scenario& scenario) {
  std::set<model::Engine> engines;
  for (const model::Placement& placement : scenario.placements) {
    if (placement.federate == model::Placement::unpinned) engines.insert(placement.engine);
  }
  return scenario.federates.size() + engines.size();
}

std::string_view incompletion_cause(const model::Scenario& scenario, const model::Flow& flow) {
  const model::Network& network = scenario.network;
  if (scenario.placements[flow.to].engine == model::Engine::outside)
    return "its receiver is an outside simulator, which did not report it complete";
  if (network.stop != model::never) return "nothing had arrived when the run stopped";
  if (scenario.placements[flow.from].engine == model::Engine::outside)
    return "its sender is an outside simulator, and the rest never arrived";
  const bool tcp = network.behaviours[flow.behaviour].protocol == model::Protocol::tcp;
  return tcp ? "its connection timed out or was reset" : "UDP does not send lost packets again";
}

std::string most_drops_text(const model::Scenario& scenario, const Results& results) {
  std::size_t worst = 0;
  std::uint64_t most = 0;
  for (std::size_t channel = 0; channel < results.channel_count(); ++channel) {
    const std::uint64_t drops = results.channel(channel).drops;
    if (drops <= most) continue;
    worst = channel;
    most = drops;
  }
  if (most == 0) return "";
  const std::size_t links = results.link_channels.size();
  const std::string lead = fmt::format(". The most drops, {}, were", grouped(most));
  if (worst >= links) return lead + " in cell " + schemas::quote(scenario.network.cells[worst - links].name);
  const auto ends = scenario.network.links[worst / 2].ends;
  return lead + " on the link " + from_and_to(scenario, ends[worst % 2], ends[1 - worst % 2]);
}

}  // namespace

std::optional<std::string> slowness_hint(const model::Scenario& scenario, const Partition& partition,
                                         const Performance& performance, std::uint32_t cores) {
  constexpr double noticeable_run_s = 0.25;
  constexpr double dominant_blocking = 0.4;
  constexpr double dominant_starvation = 0.2;
  constexpr double always_busy = 0.7;
  constexpr double nearly_all = 0.85;
  constexpr double over_even_share = 1.15;

  const std::vector<FederateResult>& federates = performance.federates;
  if (federates.size() < 2 || performance.run_s < noticeable_run_s) return std::nullopt;
  // An application and its engine take turns, whatever the split.
  if (!scenario.network.messaging.hosts.empty()) return std::nullopt;
  double work = 0;
  double blocked = 0;
  const FederateResult* busiest = &federates.front();
  for (const FederateResult& federate : federates) {
    work += federate.working_s();
    blocked += federate.blocked_s;
    if (federate.working_s() > busiest->working_s()) busiest = &federate;
  }
  if (performance.starved_s > dominant_starvation * (work + blocked)) {
    return fmt::format("federates waited {} of the time for a processor; other programs are using this machine",
                       percent_text(performance.starved_s, work + blocked));
  }
  if (blocked < dominant_blocking * (work + blocked)) return std::nullopt;
  // Engines that take turns on each core are blocked by design.
  const std::size_t fewest = fewest_federates(scenario);
  const bool cores_were_busy = work > nearly_all * cores * performance.run_s;
  if (federates.size() > cores && federates.size() <= cores * fewest && cores_were_busy) return std::nullopt;

  if (busiest->working_s() > always_busy * performance.run_s) {
    // No split can give a core less than its share, however many federates take turns on it.
    const std::size_t at_once = cores > 0 ? std::min<std::size_t>(cores, federates.size()) : federates.size();
    if (busiest->working_s() < over_even_share * work / static_cast<double>(at_once)) return std::nullopt;
    return fmt::format("the load is uneven: {} did {} of the work while the others waited; dsb plan compares splits",
                       schemas::quote(busiest->name), percent_text(busiest->working_s(), work));
  }
  const std::string blocking = "federates were blocked " + percent_text(blocked, work + blocked) + " of the time";
  const std::size_t advised = std::max<std::size_t>(cores, fewest);
  if (cores > 0 && federates.size() > advised) {
    return fmt::format("{}, with {} of them on {}; try -n {}", blocking, federates.size(), counted(cores, "core"),
                       advised);
  }
  return blocking + shortest_border_text(scenario, partition) + "; dsb plan compares splits";
}

std::optional<std::string> equal_paths_note(const model::Scenario& scenario, const Results& results) {
  constexpr double congested_share = 0.5;
  const model::Network& network = scenario.network;
  if (network.flows.empty()) return std::nullopt;
  const model::Time first_start = std::ranges::min(network.flows, {}, &model::Flow::start).start;
  std::optional<std::pair<double, std::uint32_t>> worst;
  for (std::uint32_t channel = 0; channel < scenario.has_equal_path.size(); ++channel) {
    if (!scenario.has_equal_path[channel]) continue;
    const ChannelResult& use = results.link_channels[channel];
    const model::Direction way = network.direction(network.links[channel / 2], channel % 2);
    const double share = 8.0 * static_cast<double>(use.bytes) / static_cast<double>(way.rate_bps) /
                         std::max(in_seconds(results.end_time - first_start), 1e-9);
    const bool queue_drops = use.drops > 0 && way.loss == 0 && network.changes_of(channel).empty();
    if ((queue_drops || share >= congested_share) && (!worst || share > worst->first)) worst = {share, channel};
  }
  if (!worst) return std::nullopt;
  const auto [share, channel] = *worst;
  const auto ends = network.links[channel / 2].ends;
  const std::uint64_t drops = results.link_channels[channel].drops;
  return fmt::format(
      R"(the link {} was busy {} of the time{}, and its flows have an equally short path without it. Spread them with )"
      R"("routing": {{"multipath": true}}, or choose a path with the links' "weight")",
      from_and_to(scenario, ends[channel % 2], ends[1 - channel % 2]), percent_text(std::min(share, 1.0), 1),
      drops > 0 ? " and dropped " + counted(drops, "packet") : "");
}

std::optional<std::string> incompletion_note(const model::Scenario& scenario, const Results& results) {
  const model::Network& network = scenario.network;
  const auto is_unexplained = [&](const model::Flow& flow) {
    const FlowResult& result = results.flows[static_cast<std::size_t>(flow.id)];
    if (result.completed_at != model::never || flow.start >= network.stop || flow.is_broadcast()) return false;
    // A flow that starts in the second half of a run may simply not have had the time.
    return network.stop == model::never || (result.bytes_delivered == 0 && flow.start < network.stop / 2);
  };
  const auto found = std::find_if(network.flows.begin(), network.flows.end(), is_unexplained);
  if (found == network.flows.end()) return std::nullopt;
  const model::Flow flow = *found;
  const auto index = static_cast<std::size_t>(flow.id);
  const FlowSummary& flows = results.flow_summary;
  return fmt::format("{} did not complete. Flow {}, {}, delivered {} of {}: {}{}",
                     counted(flows.total - flows.completed, "flow"), index, from_and_to(scenario, flow.from, flow.to),
                     grouped(results.flows[index].bytes_delivered), counted(flow.bytes, "byte"),
                     incompletion_cause(scenario, flow), most_drops_text(scenario, results));
}

}  // namespace dsb::launcher
