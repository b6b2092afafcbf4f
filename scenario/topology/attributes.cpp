#include "attributes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "schemas/input_error.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"

namespace dsb::topology {
namespace {

using Words = std::span<const std::string_view>;

constexpr std::array<std::string_view, 6> rate_names{"rate", "bandwidth", "capacity", "bw", "speed", "datarate"};
constexpr std::array<std::string_view, 5> rate_suffixes{"", "bps", "kbps", "mbps", "gbps"};
constexpr std::array<std::string_view, 2> delay_names{"delay", "latency"};
constexpr std::array<std::string_view, 5> delay_suffixes{"", "s", "ms", "us", "ns"};
constexpr std::array<std::string_view, 14> other_names{
    "label", "name",      "latitude",     "lat",       "longitude",      "lon",       "lng",
    "long",  "hyperedge", "linkspeedraw", "linkspeed", "linkspeedunits", "linklabel", "linktype"};

bool is_listed(std::string_view word, Words words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

/// If `name` is one of `names` and then one of `suffixes`, as in "delay_ms", the suffix.
std::optional<std::string_view> unit_suffix(std::string_view name, Words names, Words suffixes) {
  for (const std::string_view stem : names) {
    if (name.starts_with(stem) && is_listed(name.substr(stem.size()), suffixes)) return name.substr(stem.size());
  }
  return std::nullopt;
}

/// As igraph, pandas and R write a value that they lack.
bool stands_for_nothing(std::string_view value) {
  constexpr std::array<std::string_view, 5> blanks{"", "nan", "na", "none", "null"};
  return is_listed(schemas::lower_case(value), blanks);
}

}  // namespace

Attribute::Attribute(std::string_view written_name, std::string_view written_value, std::size_t at)
    : name(schemas::lower_case(schemas::trim(written_name))), value(schemas::trim(written_value)), offset(at) {
  std::erase_if(name, [](char letter) { return std::string_view(" _-()[]").find(letter) != std::string_view::npos; });
}

struct AttributeReader::Measure {
  std::string_view key;  ///< In the scenario's `topology`.
  Words names;
  Words suffixes;
  std::string_view graph_unit;
  bool has_default;
};

AttributeReader::AttributeReader(const Source& source, const TopologyDefaults& defaults, const Attributes& of_graph)
    : source_(source), defaults_(defaults) {
  if (const Attribute* unit = find_any(of_graph, {"rateunit", "capacityunit", "bandwidthunit"}))
    rate_unit_ = unit->value;
  if (const Attribute* unit = find_any(of_graph, {"delayunit", "latencyunit"})) delay_unit_ = unit->value;
}

bool AttributeReader::is_known(std::string_view name) {
  return is_listed(name, other_names) || unit_suffix(name, rate_names, rate_suffixes) ||
         unit_suffix(name, delay_names, delay_suffixes);
}

const Attribute* AttributeReader::find(const Attributes& attributes, std::string_view name) const {
  const Attribute* found = nullptr;
  for (const Attribute& attribute : attributes) {
    if (attribute.name != name || attribute.value.empty()) continue;
    if (found != nullptr && found->value != attribute.value) {
      source_.refuse(attribute.offset, fmt::format("{} is given twice, as {} and as {}; keep one", schemas::quote(name),
                                                   schemas::quote(found->value), schemas::quote(attribute.value)));
    }
    found = &attribute;
  }
  return found;
}

const Attribute* AttributeReader::find_any(const Attributes& attributes,
                                           std::initializer_list<std::string_view> names) const {
  for (const std::string_view name : names) {
    if (const Attribute* found = find(attributes, name)) return found;
  }
  return nullptr;
}

std::optional<double> AttributeReader::number(const Attribute* attribute) const {
  if (attribute == nullptr || stands_for_nothing(attribute->value)) return std::nullopt;
  const std::optional<double> parsed = schemas::parse_number(attribute->value);
  if (!parsed) {
    source_.refuse(attribute->offset, fmt::format("{} {} is not a number; write it like -12.5, with a decimal point",
                                                  attribute->name, schemas::quote(attribute->value)));
  }
  return parsed;
}

void AttributeReader::read(const Attributes& attributes, DrawnNode& node) {
  if (const Attribute* label = find_any(attributes, {"label", "name"})) node.label = label->value;
  if (const Attribute* hyperedge = find(attributes, "hyperedge")) {
    node.junction =
        schemas::parse_number(hyperedge->value).value_or(0) != 0 || schemas::lower_case(hyperedge->value) == "true";
  }
  const std::optional<double> latitude = number(find_any(attributes, {"latitude", "lat"}));
  const std::optional<double> longitude = number(find_any(attributes, {"longitude", "lon", "lng", "long"}));
  if (!latitude || !longitude) return;
  if (std::abs(*latitude) <= 90 && std::abs(*longitude) <= 360) {
    node.coordinates = Coordinates{*latitude, *longitude};
  } else {
    ++off_the_globe_;
  }
}

template <class Value>
std::optional<Value> AttributeReader::quantity(const Attributes& attributes, const Measure& measure,
                                               Value (*parse)(std::string_view)) {
  std::optional<Value> found;
  for (const Attribute& attribute : attributes) {
    const std::optional<std::string_view> suffix = unit_suffix(attribute.name, measure.names, measure.suffixes);
    if (!suffix || stands_for_nothing(attribute.value)) continue;
    const std::optional<double> bare = schemas::parse_number(attribute.value);
    const std::string_view unit = !bare ? "" : suffix->empty() ? measure.graph_unit : *suffix;
    if (bare && unit.empty() && measure.has_default) {
      ++without_unit_;
      continue;
    }
    std::optional<Value> value;
    try {
      value = parse(fmt::format("{}{}", attribute.value, unit));
    } catch (const schemas::InputError& error) {
      const std::string other_ways = fmt::format(
          ". Or give the graph a \"{0}_unit\" attribute, or set topology.default_{0} in a scenario to replace it",
          measure.key);
      source_.refuse(attribute.offset,
                     fmt::format("{} {}{}", attribute.name, error.what(), bare && unit.empty() ? other_ways : ""));
    }
    if (found && found != value) {
      source_.refuse(attribute.offset, fmt::format("the edge has two different {}s; keep one", measure.key));
    }
    found = value;
  }
  return found;
}

std::optional<std::uint64_t> AttributeReader::zoo_rate(const Attributes& attributes) const {
  if (const std::optional<double> raw = number(find(attributes, "linkspeedraw")); raw && *raw >= 1 && *raw < 1e18) {
    return std::llround(*raw);
  }
  const Attribute* speed = find(attributes, "linkspeed");
  const Attribute* prefix = find(attributes, "linkspeedunits");
  if (speed == nullptr || prefix == nullptr) return std::nullopt;
  return rate_in_label(fmt::format("{} {}bps", speed->value, prefix->value.front()));
}

void AttributeReader::read(const Attributes& attributes, DrawnEdge& edge) {
  edge.delay = quantity(attributes, {"delay", delay_names, delay_suffixes, delay_unit_, defaults_.delay.has_value()},
                        schemas::parse_time);
  edge.rate_bps = quantity(attributes, {"rate", rate_names, rate_suffixes, rate_unit_, defaults_.rate_bps.has_value()},
                           schemas::parse_rate);
  if (!edge.rate_bps) edge.rate_bps = zoo_rate(attributes);
  for (const std::string_view name : {"linklabel", "linktype", "label"}) {
    const Attribute* label = edge.rate_bps ? nullptr : find(attributes, name);
    if (label == nullptr) continue;
    edge.rate_bps = rate_in_label(label->value);
    edge.rate_from_label = edge.rate_bps.has_value();
  }
}

void AttributeReader::add_notes(std::vector<std::string>& notes) const {
  if (off_the_globe_ > 0) {
    notes.push_back(
        fmt::format("ignored the coordinates of {}: not on the globe", schemas::counted(off_the_globe_, "node")));
  }
  if (without_unit_ > 0) {
    notes.push_back(fmt::format("ignored {} without a unit, as the scenario has a rate or delay to use instead",
                                schemas::counted(without_unit_, "number")));
  }
}

}  // namespace dsb::topology
