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
constexpr std::array<std::string_view, 6> loss_names{"loss",      "packetloss",     "lossrate",
                                                     "errorrate", "packetlossrate", "lossprobability"};
constexpr std::array<std::string_view, 4> loss_suffixes{"", "%", "percent", "pct"};
constexpr std::array<std::string_view, 3> length_names{"dist", "distance", "length"};
constexpr std::array<std::string_view, 3> length_suffixes{"", "km", "m"};
constexpr std::array<std::string_view, 7> weight_names{"igpweight", "igpmetric", "ospfweight", "ospfcost",
                                                       "weight",    "metric",    "cost"};
constexpr std::array<std::string_view, 2> up_names{"hostbandwidthup", "bandwidthup"};
constexpr std::array<std::string_view, 2> down_names{"hostbandwidthdown", "bandwidthdown"};
constexpr std::array<std::string_view, 4> label_names{"linklabel", "linktype", "label", "edgelabel"};
constexpr std::array<std::string_view, 3> zoo_names{"linkspeedraw", "linkspeed", "linkspeedunits"};
constexpr std::array<std::string_view, 11> node_names{"name", "latitude", "lat", "longitude", "lon",      "lng",
                                                      "long", "pos",      "x",   "y",         "hyperedge"};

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

bool names_a_loss(std::string_view name) { return unit_suffix(name, loss_names, loss_suffixes).has_value(); }

bool names_a_rate_or_delay(std::string_view name) {
  return unit_suffix(name, rate_names, rate_suffixes) || unit_suffix(name, delay_names, delay_suffixes);
}

/// Whether the name is of something that a simulator should heed, such as "jitter" or "max_queue_size".
bool sounds_important(std::string_view name) {
  constexpr std::array<std::string_view, 9> anywhere{"delay",  "latency", "jitter", "bandwidth", "capacity",
                                                     "buffer", "queue",   "speed",  "throughput"};
  // These are also parts of harmless words.
  constexpr std::array<std::string_view, 7> at_an_end{"rate", "loss", "rtt", "mtu", "bw", "error", "weight"};
  return std::ranges::any_of(anywhere, [&](auto word) { return name.find(word) != std::string_view::npos; }) ||
         std::ranges::any_of(at_an_end, [&](auto word) { return name.starts_with(word) || name.ends_with(word); }) ||
         name == "ber";
}

/// A "jitter" of "0 ms" changes nothing.
bool holds_an_amount(std::string_view value) { return value.find_first_of("123456789") != std::string_view::npos; }

/// A picture's coordinates are never a reason to refuse a file.
std::optional<Point> point_in(const Attributes& attributes) {
  std::vector<double> pos;
  std::optional<double> x;
  std::optional<double> y;
  for (const Attribute& attribute : attributes) {
    if (attribute.name != "pos" && attribute.name != "x" && attribute.name != "y") continue;
    const std::optional<double> number = schemas::parse_number(attribute.value);
    if (!number || std::abs(*number) > max_length_km) continue;
    if (attribute.name == "pos") pos.push_back(*number);
    if (attribute.name == "x" && !x) x = number;
    if (attribute.name == "y" && !y) y = number;
  }
  if (pos.size() >= 2) return Point{pos[0], pos[1]};
  return x && y ? std::optional(Point{*x, *y}) : std::nullopt;
}

/// For what the edge's other attributes leave open. An edge that was drawn in an editor may have several labels.
void read_labels(const Attributes& attributes, DrawnEdge& edge) {
  const bool lacks_rate = !edge.rate_bps;
  const bool lacks_delay = !edge.delay;
  for (const std::string_view name : label_names) {
    for (const Attribute& label : attributes) {
      if (label.name != name) continue;
      if (!edge.rate_bps) edge.rate_bps = rate_in_label(label.value);
      if (!edge.delay) edge.delay = delay_in_label(label.value);
    }
  }
  edge.rate_from_label = lacks_rate && edge.rate_bps;
  edge.delay_from_label = lacks_delay && edge.delay;
}

/// As igraph, pandas and R write a value that they lack.
bool stands_for_nothing(std::string_view value) {
  constexpr std::array<std::string_view, 5> blanks{"", "nan", "na", "none", "null"};
  return is_listed(schemas::lower_case(value), blanks);
}

}  // namespace

Attribute::Attribute(std::string_view written_name, std::string_view written_value, std::size_t at)
    : written(schemas::trim(written_name)),
      name(schemas::lower_case(written)),
      value(schemas::trim(written_value)),
      offset(at) {
  std::erase_if(name, [](char letter) { return std::string_view(" _-()[]").find(letter) != std::string_view::npos; });
}

struct AttributeReader::Measure {
  std::string_view key;  ///< In the scenario's `topology`.
  Words names;
  Words suffixes;
  std::string_view graph_unit;
  bool has_default;
  bool is_of_edges = true;
};

AttributeReader::AttributeReader(const Source& source, const TopologyDefaults& defaults, const Attributes& of_graph)
    : source_(source), defaults_(defaults) {
  if (const Attribute* unit = find_any(of_graph, {"rateunit", "capacityunit", "bandwidthunit"}))
    rate_unit_ = unit->value;
  if (const Attribute* unit = find_any(of_graph, {"delayunit", "latencyunit"})) delay_unit_ = unit->value;
  if (const Attribute* unit = find_any(of_graph, {"lengthunit", "distanceunit"})) length_unit_ = unit->value;
}

bool AttributeReader::may_matter(std::string_view name) {
  return is_listed(name, node_names) || is_listed(name, label_names) || is_listed(name, weight_names) ||
         unit_suffix(name, length_names, length_suffixes) || names_a_rate_or_delay(name) || names_a_loss(name) ||
         sounds_important(name);
}

void AttributeReader::take_units_of_shadow_1(std::vector<std::string>& notes) {
  access_unit_ = "Kibyte/s";
  if (delay_unit_.empty()) delay_unit_ = "ms";
  notes.push_back(fmt::format("took bare numbers as Shadow 1 does: hosts' rates in KiB/s, and latencies in {}",
                              schemas::printable(delay_unit_)));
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
  if (latitude && longitude) node.degrees = Point{*longitude, *latitude};
  node.point = point_in(attributes);
  read_access(attributes, node);
  for (const Attribute& attribute : attributes) {
    const std::string& name = attribute.name;
    const bool used = unit_suffix(name, up_names, rate_suffixes) || unit_suffix(name, down_names, rate_suffixes) ||
                      (node.access && names_a_loss(name));
    if (!used && holds_an_amount(attribute.value) && sounds_important(name) && name != "weight")
      ignore(attribute, "node");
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
      source_.refuse(attribute.offset, fmt::format("{} {}{}", attribute.name, error.what(),
                                                   bare && unit.empty() && measure.is_of_edges ? other_ways : ""));
    }
    if (found && found != value) {
      source_.refuse(attribute.offset, fmt::format("two different {}s are given; keep one", measure.key));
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

std::optional<double> AttributeReader::loss(const Attributes& attributes) const {
  std::optional<double> found;
  for (const Attribute& attribute : attributes) {
    const std::optional<std::string_view> suffix = unit_suffix(attribute.name, loss_names, loss_suffixes);
    if (!suffix || stands_for_nothing(attribute.value)) continue;
    const bool has_sign = attribute.value.ends_with('%');
    const double whole = has_sign || !suffix->empty() ? 100 : 1;
    const double share =
        schemas::parse_number(attribute.value.substr(0, attribute.value.size() - (has_sign ? 1 : 0))).value_or(-1) /
        whole;
    if (share < 0 || share > 1) {
      source_.refuse(attribute.offset,
                     fmt::format(R"({} {} is not a chance of losing a packet; write it like 0.02 or "2%")",
                                 schemas::printable(attribute.written), schemas::quote(attribute.value)));
    }
    if (found && found != share) source_.refuse(attribute.offset, "two different losses are given; keep one");
    found = share;
  }
  return found;
}

void AttributeReader::read_access(const Attributes& attributes, DrawnNode& node) {
  const auto rate = [&](Words names) {
    return quantity(attributes,
                    {"rate", names, rate_suffixes, access_unit_.empty() ? rate_unit_ : access_unit_, false, false},
                    schemas::parse_rate);
  };
  const std::optional<std::uint64_t> up = rate(up_names);
  const std::optional<std::uint64_t> down = rate(down_names);
  if (up || down) node.access = Access{up ? *up : *down, down ? *down : *up, loss(attributes).value_or(0)};
}

const Attribute* AttributeReader::read_length(const Attributes& attributes, DrawnEdge& edge, Drawing& drawing) const {
  for (const Attribute& attribute : attributes) {
    const std::optional<std::string_view> suffix = unit_suffix(attribute.name, length_names, length_suffixes);
    if (!suffix) continue;
    const std::string_view value = attribute.value;
    const std::string_view digits = value.substr(0, value.find_last_of("0123456789.") + 1);
    const std::string_view own_unit = schemas::trim(value.substr(digits.size()));
    const std::string unit = schemas::lower_case(!own_unit.empty()  ? own_unit
                                                 : !suffix->empty() ? *suffix
                                                                    : length_unit_);
    const double length = schemas::parse_number(digits).value_or(-1);
    if (length < 0 || length > max_length_km || !is_listed(unit, length_suffixes)) continue;
    edge.length = unit == "m" ? length / 1000 : length;
    drawing.lengths_lack_unit = drawing.lengths_lack_unit || unit.empty();
    return &attribute;
  }
  return nullptr;
}

const Attribute* AttributeReader::read_weight(const Attributes& attributes, DrawnEdge& edge) {
  for (const std::string_view name : weight_names) {
    const auto found = std::ranges::find(attributes, name, &Attribute::name);
    const double weight = found == attributes.end() ? 0 : schemas::parse_number(found->value).value_or(0);
    if (weight < min_weight || weight > max_weight) continue;
    edge.weight = weight;
    return &*found;
  }
  return nullptr;
}

void AttributeReader::ignore(const Attribute& attribute, std::string_view owner) {
  constexpr std::size_t most_names = 12;
  const std::pair name(attribute.written, owner);
  if (ignored_.size() < most_names || ignored_.contains(name)) ++ignored_[name];
}

void AttributeReader::read(const Attributes& attributes, DrawnEdge& edge, Drawing& drawing) {
  edge.delay = quantity(attributes, {"delay", delay_names, delay_suffixes, delay_unit_, defaults_.delay.has_value()},
                        schemas::parse_time);
  edge.rate_bps = quantity(attributes, {"rate", rate_names, rate_suffixes, rate_unit_, defaults_.rate_bps.has_value()},
                           schemas::parse_rate);
  if (!edge.rate_bps) edge.rate_bps = zoo_rate(attributes);
  edge.loss = loss(attributes).value_or(0);
  const Attribute* length = read_length(attributes, edge, drawing);
  const Attribute* weight = read_weight(attributes, edge);
  read_labels(attributes, edge);
  for (const Attribute& attribute : attributes) {
    const std::string& name = attribute.name;
    if (&attribute == length || &attribute == weight || stands_for_nothing(attribute.value)) continue;
    const bool unusable = (weight == nullptr && is_listed(name, weight_names)) ||
                          (length == nullptr && !edge.delay && unit_suffix(name, length_names, length_suffixes));
    const bool unknown = holds_an_amount(attribute.value) && sounds_important(name) && !names_a_rate_or_delay(name) &&
                         !names_a_loss(name) && !is_listed(name, zoo_names);
    if (unusable || unknown) ignore(attribute, "edge");
  }
}

void AttributeReader::add_notes(std::vector<std::string>& notes) const {
  for (const auto& [what, count] : ignored_) {
    notes.push_back(fmt::format("ignored {} on {}: dsb does not take that name, or that value, from a topology",
                                schemas::quote(what.first), schemas::counted(count, what.second)));
  }
  if (without_unit_ > 0) {
    notes.push_back(fmt::format("ignored {} without a unit, as the scenario has a rate or delay to use instead",
                                schemas::counted(without_unit_, "number")));
  }
}

}  // namespace dsb::topology
