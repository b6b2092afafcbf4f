#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <unordered_map>

#include "floating_car_data.hpp"
#include "model/field.hpp"
#include "movement.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"
#include "schemas/wording.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

/// An access point's association identifiers run out here.
constexpr std::size_t max_associated_stations = 2007;

model::RadioOptions read_radio_options(const Value& cell, model::Standard standard) {
  model::RadioOptions options;
  const bool vehicular = standard == model::Standard::ieee80211p;
  if (vehicular) options.rate_bps = 6'000'000;
  options.rate_bps = cell["rate"].rate_or(options.rate_bps);
  if (std::ranges::none_of(model::radio_rates_mbps, [&](std::uint64_t mbps) {
        return mbps * 1'000'000 / model::clock_divider(standard) == options.rate_bps;
      })) {
    cell["rate"].refuse(schemas::quote(cell["rate"].text()) +
                        (vehicular ? " is not a rate of 802.11p: 3, 4.5, 6, 9, 12, 18, 24 or 27Mbps"
                                   : " is not a rate of 802.11a: 6, 9, 12, 18, 24, 36, 48 or 54Mbps"));
  }
  options.queue = cell["queue"].count_or(options.queue);
  options.rts_threshold = cell["rts_threshold"].count_or(options.rts_threshold, 0, UINT32_MAX);
  options.transmit_power_dbm = cell["transmit_power_dbm"].number_or(options.transmit_power_dbm);
  options.path_loss_exponent = cell["path_loss_exponent"].number_or(options.path_loss_exponent);
  options.reference_loss_db = cell["reference_loss_db"].number_or(options.reference_loss_db);
  options.noise_figure_db = cell["noise_figure_db"].number_or(options.noise_figure_db);
  return options;
}

/// A cell's radios by their nodes.
std::unordered_map<model::NodeIndex, model::Radio*> radios_by_node(model::Cell& cell) {
  std::unordered_map<model::NodeIndex, model::Radio*> radios;
  for (model::Radio& radio : cell.radios) radios[radio.node] = &radio;
  return radios;
}

/// The file that a cell's "movement" names.
struct MovementFile {
  std::string path;
  std::string text;
  std::vector<Vehicle> vehicles;  ///< Empty unless it holds floating-car data.
};

MovementFile read_movement_file(Draft& draft, const Value& movement) {
  if (!movement) return {};
  MovementFile file{draft.path_of(movement["file"]), {}, {}};
  file.text = schemas::read_text(file.path, &draft.scenario.notes);
  if (is_xml(file.text)) file.vehicles = parse_floating_car_data(file.text, file.path);
  return file;
}

void add_positions(const Draft& draft, model::Cell& cell) {
  for (model::Radio& radio : cell.radios) {
    if (draft.positions.contains(radio.node)) radio.path = {{Time{0}, draft.positions.at(radio.node)}};
  }
}

/// The radios of a list of names, in its order.
std::vector<model::Radio*> moving_radios(Draft& draft, model::Cell& cell, const Value& names) {
  std::vector<model::Radio*> radios;
  auto unlisted = radios_by_node(cell);
  names.for_each([&](const Value& name) {
    const auto radio = unlisted.find(draft.node(name));
    if (radio == unlisted.end()) name.refuse(schemas::quote(name.text()) + " is not in this cell");
    if (radio->second == nullptr) name.refuse(schemas::quote(name.text()) + " is listed twice");
    radios.push_back(std::exchange(radio->second, nullptr));
  });
  return radios;
}

void add_random_waypoint(Draft& draft, model::Cell& cell, const Value& options) {
  const model::RandomWaypoint walk{options["width_m"].number(), options["height_m"].number(),
                                   options["min_speed_mps"].number(), options["max_speed_mps"].number(),
                                   options["pause"].time_or(Time{0})};
  if (walk.min_speed_mps > walk.max_speed_mps) options["min_speed_mps"].refuse("is more than max_speed_mps");
  if (options["nodes"]) {
    for (model::Radio* radio : moving_radios(draft, cell, options["nodes"])) radio->random_waypoint = walk;
    return;
  }
  for (std::size_t station = cell.is_ad_hoc() ? 0 : 1; station < cell.radios.size(); ++station) {
    cell.radios[station].random_waypoint = walk;
  }
}

/// A file without node 0 may instead mean that the first radio stays where the scenario puts it.
bool counts_from_one(const Movements& movements, const std::vector<model::Radio*>& radios) {
  if (radios.empty() || movements.begin()->first != 1) return false;
  return radios[0]->path.empty() || movements.rbegin()->first == radios.size();
}

void add_movement(Draft& draft, model::Cell& cell, const Value& movement, const Value& stations,
                  const MovementFile& file) {
  const std::vector<model::Radio*> radios =
      moving_radios(draft, cell, movement["nodes"] ? movement["nodes"] : stations);
  const std::string& path = file.path;
  std::vector<std::string>& notes = draft.scenario.notes;
  Movements movements = parse_movements(file.text, path);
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

/// The radio of each vehicle, or null: the one of its name, or if no name matches, the stations in order.
std::vector<model::Radio*> vehicles_radios(Draft& draft, model::Cell& cell, const Value& entry,
                                           const std::vector<Vehicle>& vehicles) {
  if (entry["movement"]["nodes"]) return moving_radios(draft, cell, entry["movement"]["nodes"]);
  auto by_node = radios_by_node(cell);
  std::vector<model::Radio*> radios;
  for (const Vehicle& vehicle : vehicles) {
    const std::optional<model::NodeIndex> node = draft.find_node(vehicle.id);
    radios.push_back(node ? by_node[*node] : nullptr);
  }
  const bool any_named = std::ranges::any_of(radios, [](const model::Radio* radio) { return radio != nullptr; });
  return any_named ? radios : moving_radios(draft, cell, entry["stations"]);
}

void add_vehicles(Draft& draft, model::Cell& cell, const Value& entry, MovementFile& file) {
  std::vector<model::Radio*> radios = vehicles_radios(draft, cell, entry, file.vehicles);
  radios.resize(file.vehicles.size());
  for (std::size_t index = 0; index < radios.size(); ++index) {
    if (radios[index] == nullptr) continue;
    radios[index]->path = std::move(file.vehicles[index].path);
    radios[index]->switches = std::move(file.vehicles[index].switches);
  }
  const auto unplaced = std::ranges::find_if_not(cell.radios, &model::Radio::has_position);
  if (unplaced != cell.radios.end()) {
    entry["movement"].refuse(fmt::format(R"({} has no vehicle for {}; give that node a "position" or a vehicle's id)",
                                         file.path, draft.quoted_name(unplaced->node)));
  }
  const auto unused = std::ranges::find(radios, nullptr);
  if (unused == radios.end()) return;
  draft.scenario.notes.push_back(fmt::format("{}: cell {} has no radio for {} of the file's vehicles, such as {}",
                                             file.path, schemas::quote(cell.name), std::ranges::count(radios, nullptr),
                                             schemas::quote(file.vehicles[unused - radios.begin()].id)));
}

/// The access point, if any, and the stations. Without "stations", each vehicle is one.
std::vector<model::NodeIndex> read_members(Draft& draft, const Value& entry, const std::vector<Vehicle>& vehicles) {
  std::vector<model::NodeIndex> members;
  std::set<model::NodeIndex> seen;
  const auto add = [&](model::NodeIndex node, const Value& cause) {
    if (!seen.insert(node).second) cause.refuse(draft.quoted_name(node) + " is already in this cell");
    members.push_back(node);
  };
  if (entry["access_point"]) add(draft.node(entry["access_point"]), entry);
  entry["stations"].for_each([&](const Value& name) { add(draft.node(name), name); });
  if (!entry["stations"]) {
    if (!entry["movement"]) entry.refuse(R"(needs "stations", or a "movement" file of floating-car data)");
    if (vehicles.empty()) {
      entry["movement"].refuse(R"(the file names no vehicles; give SUMO's --fcd-output, or list the "stations")");
    }
    draft.make_room(entry, vehicles.size(), 0, 0);
    for (const Vehicle& vehicle : vehicles) {
      const std::optional<model::NodeIndex> known = draft.find_node(vehicle.id);
      add(known ? *known : draft.add_node(vehicle.id), entry["movement"]);
    }
  }
  if (entry["access_point"] && members.size() > max_associated_stations + 1) {
    entry.refuse(
        fmt::format(R"(has {} stations, and an "access_point" serves at most 2,007; an ad hoc cell has no limit)",
                    schemas::grouped(members.size() - 1)));
  }
  return members;
}

void note_radios_without_position(Draft& draft, const model::Cell& cell) {
  const auto unplaced = std::ranges::find_if_not(cell.radios, &model::Radio::has_position);
  if (unplaced == cell.radios.end() || cell.radios_with_position() == 0) return;
  draft.scenario.notes.push_back(fmt::format("{} has no position in cell {}, so it is in range of every radio there",
                                             draft.quoted_name(unplaced->node), schemas::quote(cell.name)));
}

void read_cell(Draft& draft, const Value& entry) {
  if (entry["random_waypoint"]) entry.forbid({"movement"}, R"(a cell has "movement" or "random_waypoint", not both)");
  MovementFile file = read_movement_file(draft, entry["movement"]);
  const std::vector<model::NodeIndex> members = read_members(draft, entry, file.vehicles);
  model::Cell& cell = draft.add_cell(entry["name"].text(), members.front());
  for (std::size_t station = 1; station < members.size(); ++station) cell.radios.push_back({members[station], {}, {}});
  cell.field = read_field_options(entry, cell.id, !file.vehicles.empty());
  cell.options = read_radio_options(entry, cell.standard());
  const Pin pin = read_pin(draft, entry);
  for (const model::Radio& radio : cell.radios) pin_node(draft, radio.node, pin, entry);
  add_positions(draft, cell);
  if (entry["random_waypoint"]) add_random_waypoint(draft, cell, entry["random_waypoint"]);
  if (!file.vehicles.empty()) {
    add_vehicles(draft, cell, entry, file);
  } else if (entry["movement"]) {
    add_movement(draft, cell, entry["movement"], entry["stations"], file);
  }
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
  join_channels(draft, cells);
  for (const std::uint32_t cell : model::broadcast_cells(draft.scenario.network)) {
    draft.in_ad_hoc_cell.push_back(cell != model::no_cell);
  }
}

}  // namespace dsb::reader
