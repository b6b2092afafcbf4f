#include "sweep/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "reader/load_scenario.hpp"
#include "schemas/input_error.hpp"
#include "schemas/setting.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"
#include "schemas/wording.hpp"

namespace dsb::launcher {
namespace {

/// All rows are held in memory, and each run has a folder.
constexpr std::size_t max_runs = 100'000;

struct Variation {
  std::string key;
  std::vector<nlohmann::json> values;
};

/// A comma in brackets, braces or double quotes belongs to its value.
std::vector<std::string> split_values(std::string_view text) {
  std::vector<std::string> values(1);
  int depth = 0;
  bool quoted = false;
  bool escaped = false;
  for (const char letter : text) {
    if (quoted) {
      quoted = escaped || letter != '"';
      escaped = !escaped && letter == '\\';
    } else if (letter == ',' && depth <= 0) {
      values.emplace_back();
      continue;
    } else {
      quoted = letter == '"';
      if (letter == '[' || letter == '{') ++depth;
      if (letter == ']' || letter == '}') --depth;
    }
    values.back() += letter;
  }
  return values;
}

Variation read_variation(const std::string& argument) {
  const std::string origin = "--vary " + schemas::quote(argument);
  const std::string text = schemas::decode_text(argument, origin);
  const std::size_t equals = text.find('=');
  Variation variation{std::string(schemas::trim(std::string_view(text).substr(0, equals))), {}};
  if (equals == std::string::npos || variation.key.empty()) {
    throw schemas::InputError(origin + ": write KEY.PATH=A,B,C, as in campus.count=2,4,8");
  }
  if (variation.key == "seed") throw schemas::InputError(origin + ": --seeds N runs the seeds 1 to N");
  std::set<nlohmann::json> seen;
  for (const std::string& padded : split_values(std::string_view(text).substr(equals + 1))) {
    const std::string word(schemas::trim(padded));
    if (word.empty()) throw schemas::InputError(origin + ": a value is empty; put one between each two commas");
    const nlohmann::json& value = variation.values.emplace_back(schemas::setting_value(word, origin));
    if (!seen.insert(value).second) {
      throw schemas::InputError(fmt::format("{}: {} is there twice; drop one", origin, schemas::quote(word)));
    }
    if (variation.key == "engine")
      reader::engine_named(value.is_string() ? value.get<std::string>() : value.dump(), origin);
  }
  return variation;
}

/// As the user would give it to --set: a string has quotes only if it would be misread without.
std::string setting_text(const nlohmann::json& value) {
  if (!value.is_string()) return value.dump();
  const auto& text = value.get_ref<const std::string&>();
  const bool plain = text == schemas::trim(text) && text == schemas::printable(text) && !text.empty() &&
                     !schemas::is_meant_as_json(text);
  return plain ? text : value.dump();
}

/// links[0].delay and links.0.delay are one key.
std::string dotted_key(std::string key) {
  std::ranges::replace(key, '[', '.');
  std::erase(key, ']');
  return key + '.';
}

std::vector<Variation> read_variations(const SweepOptions& options) {
  const reader::Overrides& fixed = options.scenario.overrides;
  for (const std::string& setting : fixed.settings) {
    if (schemas::trim(std::string_view(setting).substr(0, setting.find('='))) != "seed") continue;
    throw schemas::InputError(fmt::format("--set {}: --seeds N runs the seeds 1 to N", schemas::quote(setting)));
  }
  std::vector<Variation> variations;
  std::size_t runs = options.seeds.value_or(1);
  for (const std::string& argument : options.variations) {
    Variation variation = read_variation(argument);
    if (variation.key == "engine" && !fixed.engine.empty()) {
      throw schemas::InputError("--vary engine and --engine both choose the engine; drop one");
    }
    for (const Variation& earlier : variations) {
      if (!dotted_key(earlier.key).starts_with(dotted_key(variation.key))) continue;
      throw schemas::InputError(
          fmt::format("--vary {} would undo the earlier --vary {}; give each key once, and a whole before its parts",
                      schemas::quote(variation.key), schemas::quote(earlier.key)));
    }
    runs = std::min(runs * variation.values.size(), max_runs + 1);
    variations.push_back(std::move(variation));
  }
  if (runs <= max_runs) return variations;
  throw schemas::InputError(fmt::format("a sweep has at most {} runs; lower --seeds, or split the values among sweeps",
                                        schemas::grouped(max_runs)));
}

/// Two keys of a scenario are also the names of results.
std::string column_of(const std::string& key) { return key == "nodes" || key == "links" ? "vary." + key : key; }

std::vector<Combination> combine(const std::vector<Combination>& earlier, const Variation& variation) {
  std::vector<Combination> combinations;
  for (const Combination& start : earlier) {
    for (const nlohmann::json& value : variation.values) {
      Combination& next = combinations.emplace_back(start);
      const std::string setting = variation.key + '=' + setting_text(value);
      next.values[column_of(variation.key)] = value.is_structured() ? nlohmann::json(value.dump()) : value;
      next.label += (next.label.empty() ? "" : " ") + setting;
      if (variation.key == "engine") {
        next.overrides.engine = value.get<std::string>();
      } else {
        next.overrides.settings.push_back(setting);
      }
    }
  }
  return combinations;
}

std::string name_of(const Combination& combination, std::uint32_t federates) {
  std::string identity =
      fmt::format("{} {} {} {}", dsb_version(), combination.digest, federates, combination.overrides.engine);
  for (const std::string& setting : combination.overrides.settings) identity.append(1, '\0').append(setting);
  for (const std::string& trace : combination.overrides.traces) identity.append(1, '\1').append(trace);
  return sha256(identity).substr(0, 16);
}

}  // namespace

std::string Grid::folder_of(std::size_t run) const {
  return fmt::format("runs/{}/seed-{}", combination_of(run).name, seed_of(run));
}

std::string Grid::label_of(std::size_t run) const {
  const std::string& label = combination_of(run).label;
  return fmt::format("{}{}seed {}", label, label.empty() ? "" : ", ", seed_of(run));
}

Grid make_grid(const SweepOptions& options) {
  Grid grid;
  grid.seeds = options.seeds.value_or(1);
  grid.combinations.push_back({nlohmann::ordered_json::object(), "", options.scenario.overrides, "", ""});
  for (const Variation& variation : read_variations(options)) {
    grid.columns.push_back(column_of(variation.key));
    grid.combinations = combine(grid.combinations, variation);
  }
  std::vector<std::string> refusals;
  ScenarioOptions scenario = options.scenario;
  for (Combination& combination : grid.combinations) {
    scenario.overrides = combination.overrides;
    scenario.overrides.seed = 1;
    Provenance provenance;
    try {
      read_scenario(scenario, &provenance);
    } catch (const schemas::InputError& error) {
      refusals.emplace_back(error.what());
    }
    combination.digest = provenance.digest();
    combination.name = name_of(combination, options.federates.value_or(1));
  }
  if (refusals.size() == grid.combinations.size()) throw schemas::InputError(refusals.front());
  return grid;
}

}  // namespace dsb::launcher
