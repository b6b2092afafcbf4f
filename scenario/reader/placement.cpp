#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "schemas/spelling.hpp"
#include "schemas/text.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

model::Engine read_engine(const Value& engine) {
  return model::built_in_engines()[engine.place_among(model::engine_names())].engine;
}

/// Such as "wireless or ns3".
std::string engines_with_radios() {
  std::vector<std::string_view> names;
  for (const model::EngineDescription& description : model::built_in_engines()) {
    if (description.has_radios) names.push_back(description.name);
  }
  return fmt::format("{}", fmt::join(names, " or "));
}

std::vector<std::string> read_texts(const Value& list) {
  std::vector<std::string> texts;
  list.for_each([&](const Value& item) { texts.push_back(item.text()); });
  return texts;
}

bool registers(const model::DeclaredFederate& federate, std::string_view protocol) {
  return federate.protocols.empty() || std::count(federate.protocols.begin(), federate.protocols.end(), protocol) > 0;
}

model::DeclaredFederate read_federate(const Value& entry) {
  const Value program = entry["ns3_program"] ? entry["ns3_program"] : entry["command"];
  model::DeclaredFederate federate{entry["name"].text(), model::Engine::outside, read_texts(program),
                                   read_texts(entry["protocols"]), static_cast<bool>(entry["ns3_program"])};
  federate.is_application = static_cast<bool>(entry["hosts"]);
  if (federate.is_application) {
    entry.forbid({"engine", "ns3_program", "protocols"}, R"(does not apply to an application, which has "hosts")");
    if (!program) return federate;
  }
  if (federate.is_ns3_program) {
    entry.forbid({"command", "engine"}, R"(a federate has only one of "command", "ns3_program" and "engine")");
  }
  if (program) {
    entry.forbid({"engine"}, R"(a federate has a "command" or an "engine", not both)");
    entry.forbid({"protocols"}, R"(applies only with an "engine"; a command registers its own protocols)");
    if (federate.command[0].empty()) program.refuse("the program's name is empty");
    return federate;
  }
  if (!entry["engine"]) entry.refuse(R"(needs a "command" or an "engine", or an "ns3_program")");
  federate.engine = read_engine(entry["engine"]);
  if (entry["protocols"] && (federate.protocols.empty() || !registers(federate, "ipv4"))) {
    entry["protocols"].refuse(R"(must include "ipv4", by which the engines forward packets)");
  }
  return federate;
}

std::string describe_home(const model::Scenario& scenario, model::Engine engine, std::uint32_t federate) {
  return federate == model::Placement::unpinned ? fmt::format("on the {} engine", model::engine_name(engine))
                                                : "in federate " + schemas::quote(scenario.federates[federate].name);
}

/// A cell's nodes that name no federate join the one that the others name, if it has their engine.
void spread_pins_through_cells(const std::vector<model::Cell>& cells, std::vector<model::Placement>& placements) {
  for (bool changed = true; changed;) {  // Cells may share nodes.
    changed = false;
    for (const model::Cell& cell : cells) {
      const auto pinned = std::find_if(cell.radios.begin(), cell.radios.end(), [&](const model::Radio& radio) {
        return placements[radio.node].federate != model::Placement::unpinned;
      });
      if (pinned == cell.radios.end()) continue;
      const model::Placement home = placements[pinned->node];
      for (const model::Radio& radio : cell.radios) {
        model::Placement& placement = placements[radio.node];
        if (placement.federate != model::Placement::unpinned || placement.engine != home.engine) continue;
        placement = home;
        changed = true;
      }
    }
  }
}

void check_cell_is_whole(const Draft& draft, const model::Cell& cell, const Value& where) {
  const model::Scenario& scenario = draft.scenario;
  const auto describe = [&](model::NodeIndex node) {
    const model::Placement& placement = scenario.placements[node];
    return draft.quoted_name(node) + " is " + describe_home(scenario, placement.engine, placement.federate);
  };
  const model::Placement& home = scenario.placements[cell.radios[0].node];
  for (const model::Radio& radio : cell.radios) {
    const model::Placement& placement = scenario.placements[radio.node];
    if (!model::description_of(placement.engine).has_radios) {
      where.refuse(fmt::format("cell {} needs an engine with radios, {}, but {}", schemas::quote(cell.name),
                               engines_with_radios(), describe(radio.node)));
    }
    if (placement.engine != home.engine || placement.federate != home.federate) {
      where.refuse(fmt::format(R"(cell {} cannot be split, but {} and {}; give the cell one "engine" or "federate")",
                               schemas::quote(cell.name), describe(cell.radios[0].node), describe(radio.node)));
    }
  }
  if (!cell.field) return;
  const model::Cell& first = scenario.network.cells[static_cast<std::size_t>(cell.field->first_cell)];
  const model::Placement& shared = scenario.placements[first.radios[0].node];
  if (shared.engine == home.engine && shared.federate == home.federate) return;
  where.refuse(fmt::format(R"(cells {} and {} share a channel, but {} and {}; give both one "engine" or "federate")",
                           schemas::quote(first.name), schemas::quote(cell.name), describe(first.radios[0].node),
                           describe(cell.radios[0].node)));
}

void check_placements(const Draft& draft, const Value& root) {
  const model::Scenario& scenario = draft.scenario;
  const std::vector<model::Cell>& cells = scenario.network.cells;
  std::size_t next = 0;
  while (next < cells.size() - root["cells"].size()) check_cell_is_whole(draft, cells[next++], root["campus"]);
  root["cells"].for_each([&](const Value& cell) { check_cell_is_whole(draft, cells[next++], cell); });

  const std::vector<bool> used = federates_with_nodes(scenario);
  for (std::size_t index = 0; index < used.size(); ++index) {
    const model::DeclaredFederate& federate = scenario.federates[index];
    if (used[index] || federate.engine == model::Engine::outside) continue;
    root["federates"].at(index).refuse(
        fmt::format(R"(federate {0} holds no node; add "federate": {0} to its nodes)", schemas::quote(federate.name)));
  }
}

}  // namespace

void read_federates(Draft& draft, const Value& federates) {
  std::set<std::string> names;
  federates.for_each([&](const Value& entry) {
    const model::DeclaredFederate& federate = draft.scenario.federates.emplace_back(read_federate(entry));
    if (!names.insert(federate.name).second)
      entry["name"].refuse("another federate is named " + schemas::quote(federate.name));
  });
}

Pin read_pin(const Draft& draft, const Value& object) {
  Pin pin;
  if (object["engine"]) pin.engine = read_engine(object["engine"]);
  if (!object["federate"]) return pin;
  const std::string name = object["federate"].text();
  const std::vector<model::DeclaredFederate>& federates = draft.scenario.federates;
  const auto found =
      std::find_if(federates.begin(), federates.end(), [&](const auto& one) { return one.name == name; });
  if (found == federates.end()) {
    std::vector<std::string_view> names(federates.size());
    std::transform(federates.begin(), federates.end(), names.begin(),
                   [](const auto& one) -> std::string_view { return one.name; });
    const std::string advice = schemas::did_you_mean(name, names);
    object["federate"].refuse("unknown federate " + schemas::quote(name) +
                              (advice.empty() ? R"(; declare it under "federates")" : advice));
  }
  if (found->is_application) {
    object["federate"].refuse(
        fmt::format(R"(federate {} is an application, and holds no node; list the node in its "hosts" instead)",
                    schemas::quote(name)));
  }
  if (pin.engine && pin.engine != found->engine) {
    object["engine"].refuse(
        fmt::format("federate {} does not run this engine; leave the key out", schemas::quote(name)));
  }
  return {found->engine, static_cast<std::uint32_t>(found - federates.begin())};
}

void pin_node(Draft& draft, model::NodeIndex node, const Pin& pin, const Value& cause) {
  if (!pin.engine) return;
  Pin& held = draft.pins[node];
  const bool both_pinned = held.federate != model::Placement::unpinned && pin.federate != model::Placement::unpinned;
  if ((held.engine && held.engine != pin.engine) || (both_pinned && held.federate != pin.federate)) {
    cause.refuse(fmt::format("puts {} {}, but it is already {}", draft.quoted_name(node),
                             describe_home(draft.scenario, *pin.engine, pin.federate),
                             describe_home(draft.scenario, *held.engine, held.federate)));
  }
  held.engine = pin.engine;
  if (pin.federate != model::Placement::unpinned) held.federate = pin.federate;
}

void place_nodes(Draft& draft, const Value& scenario, std::optional<model::Engine> everywhere) {
  std::vector<model::Placement> placements(draft.pins.size(), {.engine = everywhere.value_or(model::Engine::wired)});
  if (everywhere) {
    std::vector<model::DeclaredFederate>& federates = draft.scenario.federates;
    if (std::erase_if(federates, [](const auto& federate) { return !federate.is_application; }) != 0) {
      draft.scenario.notes.push_back(
          fmt::format(R"(--engine puts every node on one engine, so "federates" is not used{})",
                      federates.empty() ? "" : ", but for its applications"));
    }
    draft.scenario.subnets.clear();
    draft.scenario.aliases.clear();
  } else {
    for (const model::Cell& cell : draft.scenario.network.cells) {
      for (const model::Radio& radio : cell.radios) placements[radio.node].engine = model::Engine::wireless;
    }
    for (std::size_t node = 0; node < placements.size(); ++node) {
      if (const Pin& pin = draft.pins[node]; pin.engine) placements[node] = {*pin.engine, pin.federate};
    }
    spread_pins_through_cells(draft.scenario.network.cells, placements);
  }
  draft.scenario.placements = model::CompactList(placements);
  check_placements(draft, scenario);
}

std::vector<bool> federates_with_nodes(const model::Scenario& scenario) {
  std::vector<bool> used(scenario.federates.size());
  for (const model::Placement& placement : scenario.placements) {
    if (placement.federate != model::Placement::unpinned) used[placement.federate] = true;
  }
  return used;
}

bool speaks(const model::Scenario& scenario, model::NodeIndex node, model::Protocol protocol) {
  const std::uint32_t federate = scenario.placements[node].federate;
  return federate == model::Placement::unpinned ||
         registers(scenario.federates[federate], protocol == model::Protocol::tcp ? "tcp" : "udp");
}

}  // namespace dsb::reader
