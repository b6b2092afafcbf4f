#pragma once

#include <cstddef>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drawing.hpp"

/// What the attributes of GraphML and GML mean. Neither format says, so these are the names in common use.
namespace dsb::topology {

struct Attribute {
  Attribute(std::string_view written_name, std::string_view written_value, std::size_t at);

  std::string name;  ///< In lower case, with only its letters and digits.
  std::string value;
  std::size_t offset;
};

using Attributes = std::vector<Attribute>;

class AttributeReader {
 public:
  AttributeReader(const Source& source, const TopologyDefaults& defaults, const Attributes& of_graph);

  /// Whether an attribute of a node or an edge can matter.
  static bool is_known(std::string_view name);

  /// The attribute called `name`, unless it is missing or empty. Refuses two that disagree.
  [[nodiscard]] const Attribute* find(const Attributes& attributes, std::string_view name) const;

  void read(const Attributes& attributes, DrawnNode& node);
  void read(const Attributes& attributes, DrawnEdge& edge);

  void add_notes(std::vector<std::string>& notes) const;

 private:
  struct Measure;

  [[nodiscard]] const Attribute* find_any(const Attributes& attributes,
                                          std::initializer_list<std::string_view> names) const;
  [[nodiscard]] std::optional<double> number(const Attribute* attribute) const;
  template <class Value>
  std::optional<Value> quantity(const Attributes& attributes, const Measure& measure, Value (*parse)(std::string_view));
  [[nodiscard]] std::optional<std::uint64_t> zoo_rate(const Attributes& attributes) const;

  const Source& source_;
  const TopologyDefaults& defaults_;
  std::string rate_unit_;
  std::string delay_unit_;
  std::size_t off_the_globe_ = 0;
  std::size_t without_unit_ = 0;
};

/// The rate that a free-text label names: "< 10 Gbps", "45 Mbps DS-3", "OC-192c", "STM-16", "GigE".
std::optional<std::uint64_t> rate_in_label(std::string_view label);

}  // namespace dsb::topology
