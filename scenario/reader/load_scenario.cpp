#include "reader/load_scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "flow_files.hpp"
#include "schemas/json_document.hpp"
#include "schemas/json_schemas.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

/// Beside a generated network, a listed node that nothing joins to it is a typo in a generated node's name.
void refuse_stray_nodes(Draft& draft, const Value& nodes, std::size_t generated) {
  if (generated == 0 || generated == draft.pins.size()) return;
  std::vector<bool> joined(draft.pins.size());
  for (const model::Link& link : draft.scenario.network.links) joined[link.ends[0]] = joined[link.ends[1]] = true;
  for (const model::Cell& cell : draft.scenario.network.cells) {
    for (const model::Radio& radio : cell.radios) joined[radio.node] = true;
  }
  nodes.for_each([&](const Value& entry) {
    const model::NodeIndex node = draft.node(entry["name"]);
    if (node < generated || joined[node]) return;
    const std::vector<std::string> names = draft.scenario.node_names.all();
    entry["name"].refuse(fmt::format("unknown node {}: it is not in the network, and no link or cell adds it{}",
                                     draft.quoted_name(node),
                                     schemas::did_you_mean(names[node], {names.data(), names.data() + generated})));
  });
}

void refuse_two_networks(const Value& root) {
  std::string_view first;
  for (const std::string_view key : {"campus", "fat_tree", "leaf_spine", "topology"}) {
    if (!root[key]) continue;
    if (!first.empty()) root[key].refuse(fmt::format(R"(a scenario has a "{}" or a "{}", not both)", first, key));
    first = key;
  }
}

void read_routing(Draft& draft, const Value& routing) {
  model::RoutingOptions& options = draft.scenario.routing;
  options.multipath = routing["multipath"].flag_or(options.multipath);
  options.reconverge = routing["reconverge"].time_or(options.reconverge);
  if (draft.lists_weights) options.metric = model::Metric::weight;
  if (!routing["metric"]) return;
  options.metric = routing["metric"].choice<model::Metric>(
      {{"hops", model::Metric::hops}, {"delay", model::Metric::delay}, {"weight", model::Metric::weight}});
  if (draft.lists_weights && options.metric != model::Metric::weight) {
    draft.scenario.notes.push_back(fmt::format(
        R"(the links' weights are not used, since the routing's "metric" is "{}")", routing["metric"].text()));
  }
}

/// A discipline that is not told otherwise marks if any flow can hear a mark.
void settle_marking(model::Network& network) {
  const bool has_ecn =
      network.messaging.tcp.ecn ||
      std::ranges::any_of(network.behaviours, [](const model::Behaviour& behaviour) { return behaviour.tcp.ecn; });
  for (model::QueueOptions& queue : network.queues) queue.ecn = queue.ecn.value_or(has_ecn && !queue.is_drop_tail());
}

void read_network(Draft& draft, const Value& root, const topology::Source& given) {
  draft.share(model::QueueOptions{});  // The generator's links have the first queue.
  refuse_two_networks(root);
  if (root["campus"]) generate_campuses(draft, root["campus"]);
  if (root["fat_tree"]) generate_fat_tree(draft, root["fat_tree"]);
  if (root["leaf_spine"]) generate_leaf_spine(draft, root["leaf_spine"]);
  if (const Value topology = root["topology"]) {
    if (given.is_topology()) {
      import_topology(draft, root, given);
    } else {
      import_topology(draft, root, topology::Source::read(draft.path_of(topology["file"])));
    }
  }
  const std::size_t generated = draft.pins.size();
  read_nodes(draft, root["nodes"]);
  read_links(draft, root["links"]);
  read_cells(draft, root["cells"]);
  refuse_stray_nodes(draft, root["nodes"], generated);
}

void read_traffic(Draft& draft, const nlohmann::json& document, const Value::Locate& locate,
                  const topology::Source& given) {
  const Value root(document, locate);
  for (const model::Flow& generated : draft.scenario.network.flows) check_flow_ends(draft, generated, root["campus"]);
  draft.make_room(root["flows"], 0, 0, root["flows"].size());
  root["flows"].for_each([&](const Value& flow) { read_flow(draft, flow); });
  const auto read_entry = [&](const nlohmann::json& entry, std::uint32_t place) {
    const Value traffic(entry, locate);
    if (!traffic["file"]) return generate_traffic(draft, traffic, place);
    read_flow_file(draft, entry, locate, topology::Source::read(draft.path_of(traffic["file"])));
  };
  if (given.kind.format == topology::Format::connection_matrix) {
    read_flow_file(draft, document["traffic"], locate, given);
    draft.scenario.notes.push_back(
        given.name +
        ": runs on a fat tree, with links of 100Gbps and 1us and the usual TCP, unless --set "
        "changes them, as in fat_tree.rate=400Gbps or tcp.min_rto=1ms");
  } else if (root["traffic"].is_list()) {
    for (std::uint32_t place = 0; place < root["traffic"].size(); ++place)
      read_entry(document["traffic"][place], place);
  } else if (root["traffic"]) {
    read_entry(document["traffic"], 0);
  } else if (!root["flows"] &&
             (root["topology"] || (!draft.hosts.empty() && draft.scenario.network.messaging.hosts.empty()))) {
    generate_traffic(draft, root["traffic"], 0);
  }
}

/// The schema would list every unknown key, and not say what the file is.
void refuse_other_kinds_of_file(const schemas::JsonDocument& document) {
  const nlohmann::json& root = document.root();
  if (root.contains("simulator")) document.refuse(root, "a registration manifest, not a scenario; dsb check reads it");
  if (root.contains("fingerprint") || root.contains("$format")) {
    document.refuse(root, "the results of a run, not a scenario; dsb report shows a run's folder");
  }
}

/// The JSON of the scenario that a file is, or stands for. The file's path stays out of it, where it would have to be
/// UTF-8.
std::string scenario_json(topology::Source& given, const Overrides& overrides) {
  if (given.kind.format == topology::Format::json) return std::move(given.text);
  const bool is_matrix = given.kind.format == topology::Format::connection_matrix;
  if (!is_matrix && !given.is_topology()) given.refuse_kind("a scenario or a topology");
  const std::string key = is_matrix ? "traffic" : "topology";
  for (const std::string& setting : overrides.settings) {
    if (!setting.starts_with(key + ".file") && !setting.starts_with(key + "=")) continue;
    throw schemas::InputError(
        fmt::format("--set: {} is already the {}; name the other file in its place", given.name, key));
  }
  if (!is_matrix) return R"({"topology": {"file": "-"}})";
  return fmt::format(R"({{"fat_tree": {{"k": {}, "rate": "100Gbps", "delay": "1us"}}, "traffic": {{"file": "-"}}}})",
                     fat_tree_for_matrix(given));
}

std::string resolved_json(schemas::JsonDocument& document, const topology::Source& given, std::uint64_t seed) {
  document.set(fmt::format("seed={}", seed), "--seed");
  const auto text = [](const nlohmann::json& root) {
    return root.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  };
  if (given.kind.format == topology::Format::json) return text(document.root());
  nlohmann::json root = document.root();
  root[given.is_topology() ? "topology" : "traffic"]["file"] = std::filesystem::path(given.name).filename().string();
  return text(root);
}

}  // namespace

model::Engine engine_named(std::string_view name, std::string_view origin) {
  const auto found = std::ranges::find(model::built_in_engines(), name, &model::EngineDescription::name);
  if (found != model::built_in_engines().end()) return found->engine;
  throw schemas::InputError(fmt::format("{}: unknown engine {}{}", origin, schemas::quote(name),
                                        schemas::suggest_choice(name, model::engine_names())));
}

model::Scenario parse_scenario(std::string bytes, const std::string& path, const Overrides& overrides,
                               std::string* resolved) {
  std::optional<model::Engine> everywhere;
  if (!overrides.engine.empty()) everywhere = engine_named(overrides.engine, "--engine");
  Draft draft;
  draft.scenario.file = path;
  draft.scenario.folder = std::filesystem::absolute(path).parent_path();
  topology::Source given(std::move(bytes), path);
  if (given.kind.format == topology::Format::json) draft.scenario.notes = given.notes;
  schemas::JsonDocument document(scenario_json(given, overrides), path);
  refuse_other_kinds_of_file(document);
  for (const std::string& setting : overrides.settings) document.set(setting, "--set " + schemas::quote(setting));
  for (const std::string& trace : overrides.traces) add_trace_option(document, trace);
  document.validate(schemas::scenario_schema);

  const Value::Locate locate = [&](const nlohmann::json& value) { return document.place(value); };
  const Value root(document.root(), locate);
  model::Network& network = draft.scenario.network;
  network.seed = overrides.seed.value_or(root["seed"].count_or(network.seed));
  network.stop = root["stop"].time_or(never);
  draft.tcp = read_tcp_options(root["tcp"], {});
  read_federates(draft, root["federates"]);
  read_network(draft, root, given);
  read_changes(draft, document.root(), locate);
  read_routing(draft, root["routing"]);
  read_addresses(draft, root);
  place_nodes(draft, root, everywhere);
  read_applications(draft, root, overrides.caller);
  if (network.nodes.empty() && draft.scenario.federates.empty()) {
    root.refuse(R"(there is nothing to simulate; give "nodes", a "campus" or a "topology")");
  }
  read_traffic(draft, document.root(), locate, given);
  settle_marking(network);
  refuse_models_that_engines_lack(draft);
  read_traces(draft, root["traces"]);
  note_likely_mistakes(draft.scenario);
  root["expected_warnings"].for_each(
      [&](const Value& words) { draft.scenario.expected_warnings.push_back(words.text()); });
  std::erase_if(draft.scenario.notes, [&](const std::string& note) { return draft.scenario.expects(note); });
  if (resolved != nullptr) *resolved = resolved_json(document, given, network.seed);
  draft.scenario.sketch.hosts = std::move(draft.hosts);
  return std::move(draft.scenario);
}

model::Scenario load_scenario(const std::string& path, const Overrides& overrides) {
  return parse_scenario(schemas::read_bytes(path), path, overrides);
}

}  // namespace dsb::reader
