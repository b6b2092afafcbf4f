// The keys that make a cell part of a field, and what the cells of one channel must have in common.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "model/field.hpp"
#include "model/fixed_paths.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

std::vector<model::FadingBand> read_fading(const Value& fading) {
  if (!fading) return {};
  const Value m = fading["m"];
  std::vector<model::FadingBand> bands{{0, m.is_list() ? m.at(0).number() : m.number()}};
  const std::size_t count = m.is_list() ? m.size() : 1;
  if (fading["distances_m"].size() + 1 != count) {
    fading.refuse(fmt::format(R"("m" has {}, so "distances_m" needs {}: where each after the first begins)",
                              schemas::counted(count, "value"), count - 1));
  }
  for (std::size_t band = 1; band < count; ++band) {
    const Value from = fading["distances_m"].at(band - 1);
    if (from.number() <= bands.back().from_m) from.refuse("must be more than the distance before it");
    bands.push_back({from.number(), m.at(band).number()});
  }
  return bands;
}

model::FieldRouting read_cell_routing(const Value& entry) {
  if (entry["access_point"]) {
    entry.forbid({"routing"}, R"(applies only to an ad hoc cell, which has no "access_point")");
    return model::FieldRouting::access_point;
  }
  if (!entry["routing"]) return model::FieldRouting::aodv;
  return entry["routing"].choice<model::FieldRouting>({{"aodv", model::FieldRouting::aodv},
                                                       {"fixed", model::FieldRouting::fixed},
                                                       {"none", model::FieldRouting::none}});
}

/// Null if the two agree on all that belongs to their channel.
const char* first_difference(const model::Cell& one, const model::Cell& other) {
  const auto same_band = [](const model::FadingBand& a, const model::FadingBand& b) {
    return a.from_m == b.from_m && a.m == b.m;
  };
  const model::FieldOptions& first = *one.field;
  const model::FieldOptions& second = *other.field;
  if (first.standard != second.standard) return "standard";
  if (one.options.path_loss_exponent != other.options.path_loss_exponent) return "path_loss_exponent";
  if (one.options.reference_loss_db != other.options.reference_loss_db) return "reference_loss_db";
  if (first.sensitivity_dbm != second.sensitivity_dbm) return "sensitivity_dbm";
  if (first.ignore_below_dbm != second.ignore_below_dbm) return "ignore_below_dbm";
  if (!std::ranges::equal(first.fading, second.fading, same_band)) return "fading";
  const bool same_shadowing =
      first.shadowing_db == second.shadowing_db && first.shadowing_distance_m == second.shadowing_distance_m;
  return same_shadowing ? nullptr : "shadowing";
}

void require_all_or_none_placed(const Draft& draft, const model::Cell& first, const model::Cell& cell,
                                const Value& entry) {
  const model::Radio& sample = first.radios.front();
  for (const model::Radio& radio : cell.radios) {
    if (radio.has_position() == sample.has_position()) continue;
    const auto [placed, unplaced] =
        sample.has_position() ? std::pair(sample.node, radio.node) : std::pair(radio.node, sample.node);
    entry.refuse(fmt::format(R"({} has a position and {} has none; give a "position" to all of a channel's radios, )"
                             "or to none",
                             draft.quoted_name(placed), draft.quoted_name(unplaced)));
  }
}

void note_flaws_of_fixed_paths(Draft& draft, const model::Cell& cell) {
  model::FixedPaths paths(cell, draft.scenario.network);
  std::vector<std::string>& notes = draft.scenario.notes;
  for (std::uint32_t radio = 1; radio < cell.radios.size(); ++radio) {
    if (paths.next_hop(radio, 0) != model::FixedPaths::no_path) continue;
    notes.push_back(fmt::format("cell {} has no fixed path from {} to {}: a hop spans at most {:.0f} m",
                                schemas::quote(cell.name), draft.quoted_name(cell.radios[radio].node),
                                draft.quoted_name(cell.radios[0].node),
                                std::floor(model::distance_at(cell, model::reliable_dbm(cell)))));
    break;
  }
  const auto moves = [](const model::Radio& radio) { return radio.random_waypoint || radio.path.size() > 1; };
  if (std::ranges::none_of(cell.radios, moves)) return;
  notes.push_back(fmt::format(R"(the radios of cell {} move, but its paths stay as at the start; "aodv" would follow)",
                              schemas::quote(cell.name)));
}

}  // namespace

std::optional<model::FieldOptions> read_field_options(const Value& entry, model::CellId cell, bool switches_radios) {
  const auto given = [&](std::string_view key) { return static_cast<bool>(entry[key]); };
  const std::array keys{"routing", "channel", "standard", "sensitivity_dbm", "ignore_below_dbm", "fading", "shadowing"};
  if (entry["access_point"] && !switches_radios && std::ranges::none_of(keys, given)) return std::nullopt;

  model::FieldOptions field;
  field.first_cell = cell;
  field.routing = read_cell_routing(entry);
  if (entry["standard"] && entry["standard"].text() == "802.11p") {
    entry.forbid({"access_point"}, R"(802.11p works outside a BSS; list this node among the "stations")");
    field.standard = model::Standard::ieee80211p;
    // Half the bandwidth has half the noise.
    field.sensitivity_dbm -= 3;
    field.ignore_below_dbm -= 3;
  }
  field.sensitivity_dbm = entry["sensitivity_dbm"].number_or(field.sensitivity_dbm);
  field.ignore_below_dbm = entry["ignore_below_dbm"].number_or(std::min(field.ignore_below_dbm, field.sensitivity_dbm));
  if (field.ignore_below_dbm > field.sensitivity_dbm) {
    entry["ignore_below_dbm"].refuse(fmt::format("must not be above the sensitivity, {} dBm", field.sensitivity_dbm));
  }
  field.fading = read_fading(entry["fading"]);
  if (const Value shadowing = entry["shadowing"]) {
    field.shadowing_db = shadowing["sigma_db"].number();
    field.shadowing_distance_m = shadowing["distance_m"].number_or(field.shadowing_distance_m);
  }
  return field;
}

void join_channels(Draft& draft, const Value& entries) {
  std::vector<model::Cell>& cells = draft.scenario.network.cells;
  std::size_t next = cells.size() - entries.size();
  std::map<std::uint64_t, const model::Cell*> first_on_channel;
  entries.for_each([&](const Value& entry) {
    model::Cell& cell = cells[next++];
    if (!cell.field) return;
    const model::Cell& first =
        entry["channel"] ? *first_on_channel.try_emplace(entry["channel"].count(), &cell).first->second : cell;
    cell.field->first_cell = first.id;
    if (const char* key = first_difference(first, cell)) {
      entry.refuse(fmt::format(R"(cell {} is on the same channel, but has another "{}"; give both the same)",
                               schemas::quote(first.name), key));
    }
    require_all_or_none_placed(draft, first, cell, entry);
    if (cell.field->routing == model::FieldRouting::fixed) note_flaws_of_fixed_paths(draft, cell);
  });
}

}  // namespace dsb::reader
