#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "sections.hpp"
#include "topology/rows.hpp"

namespace dsb::reader {

/// Adds the flows of a file that knows nodes by number. The keys of `traffic` apply to them all.
class NumberedFlows {
 public:
  /// What the file's own program counts.
  enum class Counts : std::uint8_t { nodes, hosts };

  NumberedFlows(Draft& draft, const Value& traffic, const topology::Source& source, Counts counts);

  /// The ends are words of the current row. `start` counts from that of `traffic`.
  void add(const topology::Rows& rows, std::string_view from, std::string_view to, std::uint64_t bytes, Time start);
  void note(std::string_view text);

  /// The `bytes` of `traffic`, or 0.
  [[nodiscard]] std::uint64_t given_bytes() const { return sending_.bytes; }

 private:
  model::NodeIndex node(const topology::Rows& rows, std::string_view word);

  Draft& draft_;
  const Value& traffic_;
  const topology::Source& source_;
  Sending sending_;
  std::vector<model::NodeIndex> numbered_;  ///< Empty if a number is a node's name.
};

}  // namespace dsb::reader
