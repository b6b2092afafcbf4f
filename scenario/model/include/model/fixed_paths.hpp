#pragma once

#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "model/network.hpp"
#include "model/propagation.hpp"

namespace dsb::model {

/// The paths with the fewest hops among an ad hoc cell's radios, where they stand at the start. Two radios are joined
/// if they receive each other at `reliable_dbm`. Radios are places in the cell's list.
class FixedPaths {
 public:
  static constexpr std::uint32_t no_path = 0xffffffff;

  FixedPaths(const Cell& cell, const Network& network);

  /// The paths to a radio are found when it is first asked for.
  std::uint32_t next_hop(std::uint32_t from, std::uint32_t to);

 private:
  using Square = std::pair<std::int64_t, std::int64_t>;

  [[nodiscard]] Square square_of(std::uint32_t radio) const;
  [[nodiscard]] bool are_joined(std::uint32_t one, std::uint32_t other) const;
  [[nodiscard]] std::vector<std::uint32_t> search_from(std::uint32_t destination) const;

  Propagation propagation_;
  double range_m_;
  double least_gain_;
  std::vector<NodeId> ids_;
  std::vector<Position> places_;
  std::map<Square, std::vector<std::uint32_t>> squares_;  ///< As wide as the range.
  std::vector<std::vector<std::uint32_t>> next_hops_;     ///< By destination, then by radio.
};

}  // namespace dsb::model
