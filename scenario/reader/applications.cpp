// Which application sits on which node.

#include <fmt/core.h>

#include <algorithm>

#include "schemas/spelling.hpp"
#include "schemas/text.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

constexpr std::uint32_t no_application = 0xffffffff;

std::uint32_t federate_named(const model::Scenario& scenario, const std::string& name) {
  return std::ranges::find(scenario.federates, name, &model::DeclaredFederate::name) - scenario.federates.begin();
}

bool knows_both_transports(const model::Scenario& scenario, model::NodeIndex node) {
  return scenario.placements[node].engine != model::Engine::outside && speaks(scenario, node, model::Protocol::tcp) &&
         speaks(scenario, node, model::Protocol::udp);
}

void read_host(Draft& draft, const Value& name, std::uint32_t application, std::vector<std::uint32_t>& by_node) {
  const model::Scenario& scenario = draft.scenario;
  const model::NodeIndex node = draft.node(name);
  if (!knows_both_transports(scenario, node)) {
    const model::DeclaredFederate& holder = scenario.federates[scenario.placements[node].federate];
    name.refuse(fmt::format("{} cannot be a host, because federate {} {}", draft.quoted_name(node),
                            schemas::quote(holder.name),
                            holder.is_outside_simulator() ? "is no engine; choose a node of the engines"
                                                          : R"(lacks "tcp" or "udp"; add them to its "protocols")"));
  }
  if (by_node[node] != no_application) {
    name.refuse(fmt::format("{} is already a host of {}; a node has one application", draft.quoted_name(node),
                            schemas::quote(scenario.federates[by_node[node]].name)));
  }
  by_node[node] = application;
}

void add_caller_on_free_nodes(model::Scenario& scenario, const Value& root, std::vector<std::uint32_t>& by_node) {
  const auto application = static_cast<std::uint32_t>(scenario.federates.size());
  for (model::NodeIndex node = 0; node < by_node.size(); ++node) {
    if (by_node[node] == no_application && knows_both_transports(scenario, node)) by_node[node] = application;
  }
  if (std::ranges::find(by_node, application) == by_node.end()) {
    root.refuse("no node of the engines is free for this program; name the application whose place it takes");
  }
  model::DeclaredFederate caller;
  caller.name = "application";
  while (federate_named(scenario, caller.name) != application) caller.name += '_';
  caller.is_application = caller.is_caller = true;
  caller.changes_links = std::ranges::none_of(scenario.federates, &model::DeclaredFederate::changes_links);
  scenario.federates.push_back(caller);
}

void seat_caller(model::Scenario& scenario, const Value& root, const std::string& name,
                 std::vector<std::uint32_t>& by_node) {
  std::vector<std::string_view> names;
  for (model::DeclaredFederate& federate : scenario.federates) {
    if (!federate.is_application) continue;
    names.push_back(federate.name);
    if (name.empty() ? !federate.command.empty() : federate.name != name) continue;
    federate.command.clear();
    federate.is_caller = true;
    return;
  }
  if (name.empty()) return add_caller_on_free_nodes(scenario, root, by_node);
  root.refuse(fmt::format(
      R"(there is no application {}{})", schemas::quote(name),
      names.empty() ? R"(; declare it under "federates", with its "hosts")" : schemas::suggest_choice(name, names)));
}

void note_unseen_losses(model::Scenario& scenario) {
  const std::vector<bool> holds_node = federates_with_nodes(scenario);
  for (std::size_t index = 0; index < holds_node.size(); ++index) {
    const model::DeclaredFederate& federate = scenario.federates[index];
    const bool lacks_udp = !federate.protocols.empty() && std::ranges::count(federate.protocols, "udp") == 0;
    if (!holds_node[index] || !(federate.is_outside_simulator() || lacks_udp)) continue;
    scenario.notes.push_back(
        fmt::format("if federate {} drops a UDP message, its sender is not told", schemas::quote(federate.name)));
  }
}

}  // namespace

void read_applications(Draft& draft, const Value& root, const std::optional<std::string>& caller) {
  model::Scenario& scenario = draft.scenario;
  model::Messaging& messaging = scenario.network.messaging;
  if (root["handover"]) messaging.handover = root["handover"].positive_time();
  if (!caller && std::ranges::none_of(scenario.federates, &model::DeclaredFederate::is_application)) return;

  messaging.tcp = draft.tcp;
  std::vector<std::uint32_t> by_node(scenario.placements.size(), no_application);
  root["federates"].for_each([&](const Value& entry) {
    // With --engine, the scenario has kept no federate but the applications.
    if (!entry["hosts"]) return entry.forbid({"changes_links"}, R"(applies only to an application, which has "hosts")");
    const std::uint32_t application = federate_named(scenario, entry["name"].text());
    if (entry["changes_links"].flag_or(false) &&
        std::ranges::any_of(scenario.federates, &model::DeclaredFederate::changes_links)) {
      entry["changes_links"].refuse("another application changes links already, and only one may");
    }
    scenario.federates[application].changes_links = entry["changes_links"].flag_or(false);
    entry["hosts"].for_each([&](const Value& name) { read_host(draft, name, application, by_node); });
  });
  if (caller) seat_caller(scenario, root, *caller, by_node);
  for (model::NodeIndex node = 0; node < by_node.size(); ++node) {
    if (by_node[node] != no_application) messaging.hosts.push_back({.node = node, .application = by_node[node]});
  }
  messaging.changes_links = std::ranges::any_of(scenario.federates, &model::DeclaredFederate::changes_links);
  note_unseen_losses(scenario);
}

}  // namespace dsb::reader
