#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <ranges>

#include "link_finder.hpp"
#include "schemas/quantity.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

constexpr std::size_t max_traces = 10'000;
/// About a gigabyte. The traces have equal shares of it.
constexpr std::uint64_t max_trace_rows = 20'000'000;
constexpr Time usual_trace_interval = std::chrono::milliseconds(1);

class TraceReader {
 public:
  explicit TraceReader(Draft& draft) : draft_(draft), network_(draft.scenario.network), links_(draft) {}

  void read(const Value& entry) {
    const auto is_given = [&](std::string_view key) { return static_cast<bool>(entry[key]); };
    if (std::ranges::count_if(std::array{"link", "flow", "cell", "follow"}, is_given) != 1) {
      entry.refuse(R"(give exactly one of "link", "flow", "cell" and "follow")");
    }
    if (entry["stop"] && entry["stop"].time() <= entry["start"].time_or({})) {
      entry["stop"].refuse(R"(must be after the trace's "start")");
    }
    if (entry["link"]) read_links(entry);
    if (entry["flow"]) read_flows(entry);
    if (entry["cell"]) read_cells(entry);
    if (entry["follow"]) read_followed(entry);
  }

  void finish() {
    for (auto& [subject, wanted] : wanted_) {
      if (wanted.trace.kind != Kind::packet) limit_rows(wanted.trace, wanted.entry);
      network_.traces.push_back(wanted.trace);
    }
    for (const auto& [cause, things] : untraced_) {
      const auto& [first, count] = things;
      const std::string others = count > 1 ? fmt::format(" and {} more", schemas::grouped(count - 1)) : "";
      draft_.scenario.notes.push_back(fmt::format("the traces leave out {}{}: {}", first, others, cause));
    }
  }

 private:
  using Kind = model::Trace::Kind;
  using Ways = LinkFinder::Ways;

  struct Wanted {
    model::Trace trace;
    Value entry;
  };

  static bool means_all(const Value& value) { return value.is_text() && value.text() == "all"; }

  void read_links(const Value& entry) {
    if (!entry["link"].is_text()) {
      for (const std::uint32_t channel : links_.channels(entry)) add_link(entry, channel);
      return;
    }
    if (!means_all(entry["link"])) entry["link"].refuse(R"(must be two nodes' names, a place in links, or "all")");
    const Ways ways = LinkFinder::ways_of(entry, Ways::both);
    for (const model::Link& link : network_.links) {
      if (ways != Ways::reverse) add_link(entry, model::channel_of(link.id, 0));
      if (ways != Ways::forward) add_link(entry, model::channel_of(link.id, 1));
    }
  }

  void add_link(const Value& entry, std::uint32_t channel) {
    const model::Link& link = network_.links[channel / 2];
    const model::NodeIndex from = link.ends[channel % 2];
    if (const auto cause = why_not_at(from)) {
      return leave_out(fmt::format("the link from {} to {}", draft_.quoted_name(from),
                                   draft_.quoted_name(link.ends[1 - channel % 2])),
                       *cause);
    }
    add(entry, Kind::link, channel);
  }

  void read_flows(const Value& entry) {
    if (!means_all(entry["flow"])) return add_flow(entry, flow_at(entry["flow"]));
    for (const model::Flow& flow : network_.flows) add_flow(entry, flow);
  }

  [[nodiscard]] model::Flow flow_at(const Value& place) const {
    if (place.is_text()) place.refuse(R"(must be a flow's number, as in flows.csv, or "all")");
    if (place.count() < network_.flows.size()) return network_.flows[place.count()];
    place.refuse(fmt::format("the scenario has {}, counted from 0", schemas::counted(network_.flows.size(), "flow")));
  }

  void add_flow(const Value& entry, const model::Flow& flow) {
    const auto id = static_cast<std::uint32_t>(flow.id);
    if (flow.is_broadcast()) return leave_out(fmt::format("flow {}", id), "a broadcast is seen in its cell's trace");
    const auto not_at_source = why_not_at(flow.from);
    const auto not_at_destination = why_not_at(flow.to);
    for (const auto& [node, cause] : {std::pair(flow.from, not_at_source), {flow.to, not_at_destination}}) {
      if (cause) leave_out(fmt::format("the end of flow {} at {}", id, draft_.quoted_name(node)), *cause);
    }
    if (not_at_source && not_at_destination) return;
    const bool answers = network_.behaviours[flow.behaviour].pattern == model::Pattern::request_response;
    const Ways ways = LinkFinder::ways_of(entry, answers ? Ways::both : Ways::forward);
    if (ways != Ways::reverse) add(entry, Kind::flow, 2 * id, flow.start);
    if (ways != Ways::forward) add(entry, Kind::flow, 2 * id + 1, flow.start);
  }

  void read_followed(const Value& entry) {
    entry.forbid({"every", "stop"}, R"(does not apply to "follow", which takes the first packet from "start" on)");
    const model::Flow& flow = flow_at(entry["follow"]);
    if (flow.is_broadcast()) entry["follow"].refuse("is a broadcast, which crosses no link; follow another flow");
    const Ways ways = LinkFinder::ways_of(entry, Ways::forward);
    if (ways != Ways::reverse) add(entry, Kind::packet, 2 * static_cast<std::uint32_t>(flow.id));
    if (ways != Ways::forward) add(entry, Kind::packet, 2 * static_cast<std::uint32_t>(flow.id) + 1);
  }

  void read_cells(const Value& entry) {
    entry.forbid({"direction"}, "does not apply to a cell");
    const std::string name = entry["cell"].text();
    const auto found = std::ranges::find(network_.cells, name, &model::Cell::name);
    if (found != network_.cells.end()) return add(entry, Kind::cell, model::channel_of(found->id));
    if (!means_all(entry["cell"])) {
      std::vector<std::string_view> names;
      names.reserve(network_.cells.size());
      for (const model::Cell& cell : network_.cells) names.emplace_back(cell.name);
      entry["cell"].refuse(fmt::format("unknown cell {}{}", schemas::quote(name), schemas::did_you_mean(name, names)));
    }
    for (const model::Cell& cell : network_.cells) add(entry, Kind::cell, model::channel_of(cell.id));
  }

  [[nodiscard]] std::optional<std::string> why_not_at(model::NodeIndex node) const {
    const model::Placement& placement = draft_.scenario.placements[node];
    if (placement.engine != model::Engine::outside) return std::nullopt;
    return fmt::format("dsb cannot look into the outside simulator {}",
                       schemas::quote(draft_.scenario.federates[placement.federate].name));
  }

  void leave_out(const std::string& thing, const std::string& cause) {
    ++untraced_.try_emplace(cause, thing, 0).first->second.second;
  }

  /// A later entry for the same thing replaces an earlier one.
  void add(const Value& entry, Kind kind, std::uint32_t subject, Time earliest = {}) {
    model::Trace trace{kind, subject, entry["every"] ? entry["every"].positive_time() : usual_trace_interval};
    trace.start = std::max(entry["start"].time_or({}), earliest - earliest % trace.every);
    trace.stop = std::min(entry["stop"].time_or(never), network_.stop);
    wanted_.insert_or_assign({kind, subject}, Wanted{trace, entry});
    if (wanted_.size() <= max_traces) return;
    entry.refuse(fmt::format("at most {} links, flows and cells can be traced, counting each direction; name fewer",
                             schemas::grouped(max_traces)));
  }

  /// Nobody knows yet how long a flow lasts, or a run without a stop.
  void limit_rows(model::Trace& trace, const Value& entry) const {
    const auto share = static_cast<std::int64_t>(max_trace_rows / wanted_.size());
    if (trace.stop <= trace.start || (trace.stop - trace.start) / trace.every <= share) return;
    if (trace.stop != never && trace.kind != Kind::flow) {
      entry.refuse(fmt::format(
          R"(would have {} rows, and each of {} may have {}; raise its "every", or give it a "start" and a "stop")",
          schemas::grouped((trace.stop - trace.start) / trace.every), schemas::counted(wanted_.size(), "trace"),
          schemas::grouped(share)));
    }
    trace.stop = trace.start + share * trace.every;
    trace.is_cut_short = true;
  }

  Draft& draft_;
  model::Network& network_;
  LinkFinder links_;
  std::map<std::pair<Kind, std::uint32_t>, Wanted> wanted_;
  std::map<std::string, std::pair<std::string, std::uint64_t>> untraced_;  ///< By cause: the first, and how many.
};

/// A word without a key continues the value before it, as a link's second node does.
nlohmann::json trace_of_option(const std::string& option, const std::string& origin) {
  std::map<std::string, std::vector<std::string>> values;
  std::vector<std::string>* latest = nullptr;
  for (const auto piece : std::views::split(option, ',')) {
    std::string word(piece.begin(), piece.end());
    if (const std::size_t equals = word.find('='); equals != std::string::npos) {
      latest = &values[std::string(schemas::trim(std::string_view(word).substr(0, equals)))];
      if (!latest->empty()) throw schemas::InputError(origin + ": a key is given twice; use a --trace for each");
      word.erase(0, equals + 1);
    }
    if (latest == nullptr) break;
    latest->emplace_back(schemas::trim(word));
  }
  if (values.empty()) {
    throw schemas::InputError(origin + ": write link=A,B or flow=N or cell=NAME or follow=N, as in link=a,b,every=1ms");
  }
  nlohmann::json entry;
  for (const auto& [key, words] : values) {
    const auto number = key == "cell" ? std::nullopt : schemas::parse_whole_number<std::uint64_t>(words.front());
    entry[key] = words.size() > 1 ? nlohmann::json(words) : number ? nlohmann::json(*number) : nlohmann::json(words[0]);
  }
  return entry;
}

}  // namespace

void add_trace_option(schemas::JsonDocument& document, const std::string& option) {
  const std::string origin = "--trace " + schemas::quote(option);
  const std::string entry =
      option.starts_with('{')
          ? option
          : trace_of_option(option, origin).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  const nlohmann::json& root = document.root();
  document.set(fmt::format("traces[{}]={}", root.contains("traces") ? root["traces"].size() : 0, entry), origin);
}

void read_traces(Draft& draft, const Value& traces) {
  TraceReader reader(draft);
  traces.for_each([&](const Value& entry) { reader.read(entry); });
  reader.finish();
}

}  // namespace dsb::reader
