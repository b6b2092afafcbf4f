#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>

#include "console/units.hpp"
#include "model/portable_math.hpp"
#include "report/field_map.hpp"
#include "report/network_map.hpp"
#include "report/report.hpp"
#include "report/trace_plots.hpp"
#include "results/percentiles.hpp"

namespace dsb::launcher {
namespace {

using ReportJson = nlohmann::json;

/// The places, below `count`, with the `most` highest scores above zero, the highest first.
template <typename Score>
std::vector<std::size_t> highest_scoring(std::size_t count, std::size_t most, Score score) {
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < count; ++place) {
    const auto own = score(place);
    if (own <= 0 || (places.size() == most && own <= score(places.back()))) continue;
    places.insert(std::find_if(places.begin(), places.end(), [&](auto other) { return score(other) < own; }), place);
    if (places.size() > most) places.pop_back();
  }
  return places;
}

ReportJson map_data(const model::Scenario& scenario, const Partition& partition, const Results& results) {
  const NetworkMap map = map_network(scenario, partition.owners, results);
  auto groups = ReportJson::array();
  for (const NetworkMap::Group& group : map.groups) {
    groups.push_back({{"name", scenario.node_names[group.hub]},
                      {"federate", partition.owners[group.hub]},
                      {"nodes", group.nodes},
                      {"drops", group.drops}});
    if (group.place) groups.back()["at"] = {group.place->x, group.place->y};
    if (map.layout == NetworkMap::Layout::tiers) groups.back()["tier"] = group.tier;
  }
  auto edges = ReportJson::array();
  for (const NetworkMap::Edge& edge : map.edges) {
    edges.push_back({{"ends", {edge.first, edge.second}},
                     {"delay_s", in_seconds(edge.delay)},
                     {"bytes", edge.bytes},
                     {"radio", edge.radio}});
  }
  constexpr std::array layouts{"links", "globe", "plane", "tiers"};
  return {{"layout", layouts.at(static_cast<std::size_t>(map.layout))},
          {"groups", groups},
          {"edges", edges},
          {"edges_left_out", map.edges_left_out}};
}

/// The bounds of a histogram's bins. They widen if the times span orders of magnitude, and stop at the 99th percentile
/// if a few stragglers would squeeze the rest into a corner.
std::pair<std::vector<double>, bool> histogram_bounds(const std::vector<double>& percentiles) {
  constexpr std::size_t bins = 40;
  double low = percentiles[0];
  double high = percentiles[100];
  const bool logarithmic = low > 0 && high > 50 * low;
  if (!logarithmic && percentiles[99] > low && high - low > 3 * (percentiles[99] - low)) high = percentiles[99];
  if (low == high) {
    low *= 0.95;
    high = std::max(1.05 * high, 1e-9);
  }
  std::vector<double> bounds(bins + 1, high);
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const double share = static_cast<double>(bin) / bins;
    bounds[bin] = logarithmic ? low * model::math::pow(high / low, share) : low + (high - low) * share;
  }
  return {bounds, logarithmic};
}

ReportJson completion_data(const model::Network& network, const Results& results) {
  std::vector<double> times;
  for (std::size_t flow = 0; flow < results.flows.size(); ++flow) {
    const model::Time completed_at = results.flows[flow].completed_at;
    if (completed_at != model::never) times.push_back(in_seconds(completed_at - network.flows[flow].start));
  }
  if (times.empty()) return nullptr;
  std::sort(times.begin(), times.end());
  std::vector<double> percentiles;
  for (std::size_t percent = 0; percent <= 100; ++percent)
    percentiles.push_back(times[nearest_rank(times.size(), percent)]);
  const auto [bounds, logarithmic] = histogram_bounds(percentiles);
  std::vector<std::size_t> counts;
  auto counted_up_to = times.begin();
  for (std::size_t bin = 1; bin < bounds.size(); ++bin) {
    const auto end = std::upper_bound(counted_up_to, times.end(), bounds[bin]);
    counts.push_back(end - std::exchange(counted_up_to, end));
  }
  return {{"bounds_s", bounds}, {"counts", counts}, {"logarithmic", logarithmic}, {"percentiles_s", percentiles}};
}

class ChannelRanking {
 public:
  ChannelRanking(const model::Scenario& scenario, const Partition& partition, const Results& results)
      : scenario_(scenario), partition_(partition), results_(results), links_(results.link_channels.size()) {}

  [[nodiscard]] ReportJson data() const {
    std::uint64_t drops = 0;
    for (std::size_t channel = 0; channel < results_.channel_count(); ++channel)
      drops += results_.channel(channel).drops;
    return {{"busiest", ranked([&](std::size_t channel) { return utilisation(channel); })},
            {"dropping", ranked([&](std::size_t channel) { return results_.channel(channel).drops; })},
            {"drops", drops}};
  }

 private:
  /// The mean over the run, if the scenario changes it.
  [[nodiscard]] std::uint64_t rate_bps(std::size_t channel) const {
    const model::Network& network = scenario_.network;
    if (channel >= links_) return network.cells[channel - links_].options.rate_bps;
    std::uint64_t rate = network.direction(network.links[channel / 2], channel % 2).rate_bps;
    model::Time since{};
    double bits = 0;
    for (const model::LinkChange& change : network.changes_of(static_cast<std::uint32_t>(channel))) {
      if (!change.rate_bps || change.at >= results_.end_time) continue;
      bits += static_cast<double>(rate) * in_seconds(change.at - since);
      rate = *change.rate_bps;
      since = change.at;
    }
    if (since == model::Time{}) return rate;
    bits += static_cast<double>(rate) * in_seconds(results_.end_time - since);
    return static_cast<std::uint64_t>(std::round(bits / in_seconds(results_.end_time)));
  }

  /// A hop counts when it starts, so the last one may reach past the end of the run.
  [[nodiscard]] double utilisation(std::size_t channel) const {
    const double busy_s = 8.0 * results_.channel(channel).bytes / rate_bps(channel);
    return busy_s == 0 ? 0 : busy_s / std::max(busy_s, in_seconds(results_.end_time));
  }

  [[nodiscard]] ReportJson describe(std::size_t channel) const {
    const model::Network& network = scenario_.network;
    const bool link = channel < links_;
    const model::NodeIndex sender =
        link ? network.links[channel / 2].ends[channel % 2] : network.cells[channel - links_].radios[0].node;
    const std::string name = link ? scenario_.node_names[sender] + " → " +
                                        scenario_.node_names[network.links[channel / 2].ends[1 - channel % 2]]
                                  : "cell " + network.cells[channel - links_].name;
    return {{"name", name},
            {"federate", partition_.owners[sender]},
            {"rate_bps", rate_bps(channel)},
            {"utilisation", utilisation(channel)},
            {"hops", results_.channel(channel).hops},
            {"bytes", results_.channel(channel).bytes},
            {"drops", results_.channel(channel).drops}};
  }

  template <typename Score>
  [[nodiscard]] ReportJson ranked(Score score) const {
    auto channels = ReportJson::array();
    for (const std::size_t channel : highest_scoring(results_.channel_count(), 10, score))
      channels.push_back(describe(channel));
    return channels;
  }

  const model::Scenario& scenario_;
  const Partition& partition_;
  const Results& results_;
  std::size_t links_;
};

/// What results.json does not say of a federate.
ReportJson federate_data(const FederateResult& federate) {
  auto blocked_on = ReportJson::array();
  const std::vector<double>& waits = federate.blocked_on_s;
  for (const std::size_t peer : highest_scoring(waits.size(), 4, [&](std::size_t rank) { return waits[rank]; })) {
    blocked_on.push_back({{"federate", peer}, {"seconds", waits[peer]}});
  }
  auto baggage = ReportJson::array();
  for (const auto& [protocol, bytes] : federate.baggage) baggage.push_back({{"protocol", protocol}, {"bytes", bytes}});
  return {{"working_s", federate.working_s()}, {"blocked_on", blocked_on}, {"baggage", baggage}};
}

/// The federates, grouped where their roles are the same throughout.
std::vector<std::vector<std::size_t>> consensus_columns(const backplane::Consensus& consensus) {
  std::vector<std::vector<std::size_t>> columns;
  std::map<std::vector<backplane::Role>, std::size_t> by_roles;
  for (std::size_t rank = 0; rank < consensus.simulators.size(); ++rank) {
    std::vector<backplane::Role> roles;
    for (const backplane::ProtocolRoles& protocol : consensus.roles) {
      roles.push_back(protocol.protocol[rank]);
      for (const auto& item : protocol.items) roles.push_back(item[rank]);
    }
    const auto [column, added] = by_roles.try_emplace(std::move(roles), columns.size());
    if (added) columns.emplace_back();
    columns[column->second].push_back(rank);
  }
  return columns;
}

ReportJson consensus_data(const backplane::Consensus& consensus) {
  const auto columns = consensus_columns(consensus);
  const auto by_column = [&](const std::vector<backplane::Role>& roles) {
    auto names = ReportJson::array();
    for (const auto& column : columns) names.push_back(backplane::name_of(roles[column[0]]));
    return names;
  };
  auto protocols = ReportJson::array();
  for (std::size_t index = 0; index < consensus.protocols.size(); ++index) {
    const backplane::ManifestProtocol& protocol = consensus.protocols[index];
    auto items = ReportJson::array();
    for (std::size_t place = 0; place < protocol.items.size(); ++place) {
      const backplane::ManifestItem& item = protocol.items[place];
      items.push_back({{"name", item.name},
                       {"type", backplane::type_name(item.type, item.length)},
                       {"roles", by_column(consensus.roles[index].items[place])}});
    }
    protocols.push_back(
        {{"name", protocol.name}, {"roles", by_column(consensus.roles[index].protocol)}, {"items", items}});
  }
  return {{"columns", columns}, {"protocols", protocols}};
}

/// The pairs of hosts with the most messages, by transport.
ReportJson message_data(const model::Scenario& scenario, const Results& results) {
  constexpr std::size_t most_paths = 20;
  using Path = std::tuple<std::uint64_t, std::uint64_t, bool>;
  std::map<Path, MessageTally> by_path;
  results.messages.for_each([&](const std::string& /*application*/, const MessageResult& message) {
    by_path[{message.source, message.destination, message.tcp}].add(message);
  });
  std::vector<std::pair<Path, MessageTally>> all(std::move_iterator(by_path.begin()),
                                                 std::move_iterator(by_path.end()));
  auto paths = ReportJson::array();
  for (const std::size_t place :
       highest_scoring(all.size(), most_paths, [&](auto at) { return all[at].second.sent(); })) {
    const auto& [source, destination, tcp] = all[place].first;
    paths.push_back({{"from", scenario.node_names.at(source)},
                     {"to", destination_name(scenario, destination)},
                     {"transport", tcp ? "tcp" : "udp"},
                     {"messages", ReportJson::parse(message_summary_json(all[place].second.summary()))}});
  }
  return {{"paths", paths}, {"paths_left_out", all.size() - paths.size()}};
}

std::vector<std::string> options_that_changed_it(const reader::Overrides& overrides) {
  std::vector<std::string> options;
  if (!overrides.engine.empty()) options.push_back("--engine " + overrides.engine);
  for (const std::string& setting : overrides.settings) options.push_back("--set " + setting);
  return options;
}

}  // namespace

std::string report_data(const model::Scenario& scenario, const reader::Overrides& overrides, const Partition& partition,
                        const Results& results, const Remarks& remarks) {
  constexpr std::size_t max_notes = 50;
  std::vector<std::string> notes = results.warnings;
  if (remarks.note) notes.insert(notes.begin(), *remarks.note);
  notes.insert(notes.end(), scenario.notes.begin(), scenario.notes.end());
  if (notes.size() > max_notes) {
    notes[max_notes - 1] = "and " + counted(notes.size() - max_notes + 1, "further note");
    notes.resize(max_notes);
  }
  auto federates = ReportJson::array();
  for (const FederateResult& federate : results.performance.federates) federates.push_back(federate_data(federate));
  ReportJson data{
      {"$format", report_mark},  // Keys are sorted, and this one must come first.
      {"version", 1},
      {"scenario", std::filesystem::path(scenario.file).filename().string()},
      {"seed", std::to_string(scenario.network.seed)},  // A page's numbers have only 53 bits.
      {"results", ReportJson::parse(results_json(results))},
      {"options", options_that_changed_it(overrides)},
      {"hint", remarks.hint.value_or("")},
      {"notes", notes},
      {"map", map_data(scenario, partition, results)},
      {"throughput", {{"bin_s", in_seconds(results.throughput.bin_width())}, {"bytes", results.throughput.bins()}}},
      {"completion", completion_data(scenario.network, results)},
      {"channels", ChannelRanking(scenario, partition, results).data()},
      {"federates", federates},
      {"consensus", consensus_data(results.performance.consensus)}};
  if (ReportJson fields = field_maps(scenario, partition, results); !fields.empty()) data["fields"] = std::move(fields);
  if (!scenario.network.traces.empty()) data["traces"] = trace_plots(scenario, results);
  if (results.message_summary) data["messages"] = message_data(scenario, results);
  return data.dump(-1, ' ', false, ReportJson::error_handler_t::replace) + '\n';
}

}  // namespace dsb::launcher
