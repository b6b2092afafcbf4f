#pragma once

#include <cstddef>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drawing.hpp"

/// What the attributes of GraphML, GML and node-link JSON mean. No format says, so these are the names in common use.
namespace dsb::topology {

struct Attribute {
  Attribute(std::string_view written_name, std::string_view written_value, std::size_t at);

  std::string written;
  std::string name;  ///< In lower case, without spaces, brackets, "_" and "-".
  std::string value;
  std::size_t offset;
};

using Attributes = std::vector<Attribute>;

class AttributeReader {
 public:
  AttributeReader(const Source& source, const TopologyDefaults& defaults, const Attributes& of_graph);

  /// Whether an attribute of a node or an edge can matter.
  static bool may_matter(std::string_view name);

  /// Shadow 1 gave its hosts' rates in KiB/s and its latencies in ms, without saying so.
  void take_units_of_shadow_1(std::vector<std::string>& notes);

  /// The attribute called `name`, unless it is missing or empty. Refuses two that disagree.
  [[nodiscard]] const Attribute* find(const Attributes& attributes, std::string_view name) const;

  void read(const Attributes& attributes, DrawnNode& node);
  void read(const Attributes& attributes, DrawnEdge& edge, Drawing& drawing);

  void add_notes(std::vector<std::string>& notes) const;

 private:
  struct Measure;

  [[nodiscard]] const Attribute* find_any(const Attributes& attributes,
                                          std::initializer_list<std::string_view> names) const;
  [[nodiscard]] std::optional<double> number(const Attribute* attribute) const;
  template <class Value>
  std::optional<Value> quantity(const Attributes& attributes, const Measure& measure, Value (*parse)(std::string_view));
  [[nodiscard]] std::optional<std::uint64_t> zoo_rate(const Attributes& attributes) const;
  [[nodiscard]] std::optional<double> loss(const Attributes& attributes) const;
  void read_access(const Attributes& attributes, DrawnNode& node);
  /// These return the attribute that they used, if any.
  const Attribute* read_length(const Attributes& attributes, DrawnEdge& edge, Drawing& drawing) const;
  static const Attribute* read_weight(const Attributes& attributes, DrawnEdge& edge);
  void ignore(const Attribute& attribute, std::string_view owner);

  const Source& source_;
  const TopologyDefaults& defaults_;
  std::string rate_unit_;
  std::string delay_unit_;
  std::string length_unit_;
  std::string access_unit_;
  std::size_t without_unit_ = 0;
  std::map<std::pair<std::string, std::string_view>, std::size_t> ignored_;  ///< By name, and "node" or "edge".
};

/// With HTML's "&uuml;" and its like as characters. XML's own five entities and numeric ones are left alone.
std::string without_named_entities(std::string_view text);

/// The rate that a free-text label names: "< 10 Gbps", "45 Mbps DS-3", "OC-192c", "STM-16", "GigE".
std::optional<std::uint64_t> rate_in_label(std::string_view label);
/// The same for a delay: "10 Mbps, 5 ms".
std::optional<Time> delay_in_label(std::string_view label);

}  // namespace dsb::topology
