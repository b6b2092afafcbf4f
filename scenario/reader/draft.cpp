#include "draft.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <utility>

#include "model/fields.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"

namespace dsb::reader {
namespace {

/// A structure's numbers end to end, which are equal only for equal structures.
struct FieldBytes {
  void add(model::Number auto number) { bytes.append(reinterpret_cast<const char*>(&number), sizeof number); }
  std::string bytes;
};

template <typename Item>
std::uint32_t share_item(const Item& item, std::vector<Item>& items,
                         std::unordered_map<std::string, std::uint32_t>& places) {
  FieldBytes fields;
  model::flatten(fields, item);
  const auto [place, added] = places.try_emplace(std::move(fields.bytes), items.size());
  if (added) items.push_back(item);
  return place->second;
}

}  // namespace

void Draft::make_room(const Value& cause, std::uint64_t nodes, std::uint64_t links, std::uint64_t flows) {
  const auto total = [&](std::uint64_t count, std::size_t limit, std::string_view things) {
    if (count > limit) cause.refuse(fmt::format("makes {} {}, more than the limit of {}", count, things, limit));
    return count;
  };
  model::Network& network = scenario.network;
  nodes = total(nodes + network.nodes.size(), max_scenario_nodes, "nodes");
  links = total(links + network.links.size(), max_scenario_links, "links");
  flows = total(flows + network.flows.size(), max_scenario_flows, "flows");
  network.nodes.reserve(nodes);
  pins.reserve(nodes);
  network.links.reserve(links);
  network.flows.reserve(flows);
}

model::NodeIndex Draft::add_node(std::string_view name) {
  const auto index = static_cast<model::NodeIndex>(pins.size());
  scenario.network.nodes.push_back({.id = model::NodeId{index}});
  scenario.node_names.push_back(name);
  pins.emplace_back();
  return index;
}

model::Link& Draft::add_link(model::NodeIndex first, model::NodeIndex second, std::uint64_t rate_bps, Time delay) {
  model::CompactList<model::Link>& links = scenario.network.links;
  return links.push_back(
      {.id = static_cast<model::LinkId>(links.size()), .ends = {first, second}, .rate_bps = rate_bps, .delay = delay});
}

void Draft::set_reverse(model::Link& link, model::Direction reverse, std::optional<std::uint32_t> queue) {
  reverse.queue = queue.value_or(link.queue);
  link.reverse = static_cast<std::uint32_t>(scenario.network.reverses.size());
  scenario.network.reverses.push_back(reverse);
}

model::Cell& Draft::add_cell(std::string name, model::NodeIndex access_point) {
  std::vector<model::Cell>& cells = scenario.network.cells;
  return cells.emplace_back(
      model::Cell{static_cast<model::CellId>(cells.size()), std::move(name), {}, {{access_point, {}, {}}}});
}

void Draft::add_flow(model::NodeIndex from, model::NodeIndex to, std::uint32_t behaviour, std::uint64_t bytes,
                     Time start) {
  model::CompactList<model::Flow>& flows = scenario.network.flows;
  flows.push_back({.id = static_cast<model::FlowId>(flows.size()),
                   .behaviour = behaviour,
                   .from = from,
                   .to = to,
                   .bytes = bytes,
                   .start = start});
}

std::uint32_t Draft::share(const model::QueueOptions& queue) {
  return share_item(queue, scenario.network.queues, queues_by_fields_);
}

std::uint32_t Draft::share(const model::Behaviour& behaviour) {
  return share_item(behaviour, scenario.network.behaviours, behaviours_by_fields_);
}

std::optional<model::NodeIndex> Draft::find_node(const std::string& name) {
  for (std::size_t node = nodes_by_name_.size(); node < pins.size(); ++node) {
    nodes_by_name_.emplace(scenario.node_names[node], node);
  }
  const auto found = nodes_by_name_.find(name);
  return found == nodes_by_name_.end() ? std::nullopt : std::optional(found->second);
}

model::NodeIndex Draft::node(const Value& name) {
  const std::string wanted = name.text();
  if (const auto found = find_node(wanted)) return *found;
  const std::vector<std::string> known = scenario.node_names.all();
  name.refuse("unknown node " + schemas::quote(wanted) + schemas::did_you_mean(wanted, {known.begin(), known.end()}));
}

std::string Draft::quoted_name(model::NodeIndex node) const { return schemas::quote(scenario.node_names[node]); }

std::string Draft::path_of(const Value& file) const {
  const std::filesystem::path path = std::filesystem::path(scenario.file).parent_path() / file.text();
  std::error_code error;
  if (!std::filesystem::exists(path, error) && !error) {
    file.refuse(fmt::format("there is no file {}; a relative path starts in the scenario's folder, {}",
                            schemas::quote(file.text()), scenario.folder));
  }
  return path;
}

}  // namespace dsb::reader
