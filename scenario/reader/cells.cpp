#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "movement.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

model::RadioOptions read_radio_options(const Value& cell) {
  model::RadioOptions options;
  options.rate_bps = cell["rate"].rate_or(options.rate_bps);
  if (std::ranges::none_of(model::radio_rates_mbps,
                           [&](std::uint64_t mbps) { return mbps * 1'000'000 == options.rate_bps; })) {
    cell["rate"].refuse(schemas::quote(cell["rate"].text()) +
                        " is not a rate of 802.11a: 6, 9, 12, 18, 24, 36, 48 or 54Mbps");
  }
  options.queue = cell["queue"].count_or(options.queue);
  options.rts_threshold = cell["rts_threshold"].count_or(options.rts_threshold, 0, UINT32_MAX);
  options.transmit_power_dbm = cell["transmit_power_dbm"].number_or(options.transmit_power_dbm);
  options.path_loss_exponent = cell["path_loss_exponent"].number_or(options.path_loss_exponent);
  options.reference_loss_db = cell["reference_loss_db"].number_or(options.reference_loss_db);
  options.noise_figure_db = cell["noise_figure_db"].number_or(options.noise_figure_db);
  return options;
}

model::Radio* find_radio(model::Cell& cell, model::NodeIndex node) {
  const auto found =
      std::find_if(cell.radios.begin(), cell.radios.end(), [&](const model::Radio& one) { return one.node == node; });
  return found == cell.radios.end() ? nullptr : &*found;
}

void add_positions(const Draft& draft, model::Cell& cell) {
  for (model::Radio& radio : cell.radios) {
    if (draft.positions.contains(radio.node)) radio.path = {{Time{0}, draft.positions.at(radio.node)}};
  }
}

void add_random_waypoint(model::Cell& cell, const Value& options) {
  const model::RandomWaypoint walk{options["width_m"].number(), options["height_m"].number(),
                                   options["min_speed_mps"].number(), options["max_speed_mps"].number(),
                                   options["pause"].time_or(Time{0})};
  if (walk.min_speed_mps > walk.max_speed_mps) options["min_speed_mps"].refuse("is more than max_speed_mps");
  for (std::size_t station = 1; station < cell.radios.size(); ++station) cell.radios[station].random_waypoint = walk;
}

/// The radios that a movement file's nodes 0, 1, ... stand for.
std::vector<model::Radio*> moving_radios(Draft& draft, model::Cell& cell, const Value& names) {
  std::vector<model::Radio*> radios;
  names.for_each([&](const Value& name) {
    model::Radio* const radio = find_radio(cell, draft.node(name));
    if (radio == nullptr) name.refuse(schemas::quote(name.text()) + " is not in this cell");
    if (std::count(radios.begin(), radios.end(), radio) > 0)
      name.refuse(schemas::quote(name.text()) + " is listed twice");
    radios.push_back(radio);
  });
  return radios;
}

/// A file without node 0 may instead mean that the first radio stays where the scenario puts it.
bool counts_from_one(const Movements& movements, const std::vector<model::Radio*>& radios) {
  if (radios.empty() || movements.begin()->first != 1) return false;
  return radios[0]->path.empty() || movements.rbegin()->first == radios.size();
}

void add_movement(Draft& draft, model::Cell& cell, const Value& movement, const Value& stations) {
  const std::vector<model::Radio*> radios =
      moving_radios(draft, cell, movement["nodes"] ? movement["nodes"] : stations);
  const std::string path = draft.path_of(movement["file"]);
  std::vector<std::string>& notes = draft.scenario.notes;
  Movements movements = parse_movements(schemas::read_text(path, &notes), path);
  const std::uint32_t first = counts_from_one(movements, radios) ? 1 : 0;
  if (first == 1) {
    notes.push_back(
        fmt::format("{}: the file counts from 1, so $node_(1) is {}", path, draft.quoted_name(radios[0]->node)));
  }
  for (std::uint32_t number = first; number < first + radios.size(); ++number) {
    model::Radio& radio = *radios[number - first];
    const auto entry = movements.extract(number);
    if (entry) {
      const auto start = radio.path.empty() ? std::nullopt : std::optional(radio.path[0].position);
      radio.path = trace_path(entry.mapped(), start);
    } else if (radio.path.empty()) {
      movement.refuse(fmt::format(R"({} has no $node_({}), which would be {}; give that node a "position", or list )"
                                  R"(the file's nodes under "nodes")",
                                  path, number, draft.quoted_name(radio.node)));
    }
  }
  if (!movements.empty()) {
    notes.push_back(fmt::format("{}: cell {} has no radio for {} of the file's nodes, from $node_({}) on", path,
                                schemas::quote(cell.name), movements.size(), movements.begin()->first));
  }
}

void note_radios_without_position(Draft& draft, const model::Cell& cell) {
  const auto unplaced = std::ranges::find_if_not(cell.radios, &model::Radio::has_position);
  if (unplaced == cell.radios.end() || cell.radios_with_position() == 0) return;
  draft.scenario.notes.push_back(fmt::format("{} has no position in cell {}, so it is in range of every radio there",
                                             draft.quoted_name(unplaced->node), schemas::quote(cell.name)));
}

void read_cell(Draft& draft, const Value& entry) {
  model::Cell& cell = draft.add_cell(entry["name"].text(), draft.node(entry["access_point"]));
  cell.options = read_radio_options(entry);
  entry["stations"].for_each([&](const Value& name) {
    const model::NodeIndex station = draft.node(name);
    if (find_radio(cell, station) != nullptr) name.refuse(draft.quoted_name(station) + " is already in this cell");
    cell.radios.push_back({station, {}, {}});
  });
  const Pin pin = read_pin(draft, entry);
  for (const model::Radio& radio : cell.radios) pin_node(draft, radio.node, pin, entry);
  add_positions(draft, cell);
  if (entry["random_waypoint"]) {
    entry.forbid({"movement"}, R"(a cell has "movement" or "random_waypoint", not both)");
    add_random_waypoint(cell, entry["random_waypoint"]);
  }
  if (entry["movement"]) add_movement(draft, cell, entry["movement"], entry["stations"]);
  note_radios_without_position(draft, cell);
}

}  // namespace

void read_cells(Draft& draft, const Value& cells) {
  std::set<std::string> names;
  for (model::Cell& generated : draft.scenario.network.cells) {
    if (cells) names.insert(generated.name);
    add_positions(draft, generated);
    note_radios_without_position(draft, generated);
  }
  cells.for_each([&](const Value& entry) {
    const std::string name = entry["name"].text();
    if (!names.insert(name).second) entry["name"].refuse("another cell is named " + schemas::quote(name));
    read_cell(draft, entry);
  });
}

}  // namespace dsb::reader
