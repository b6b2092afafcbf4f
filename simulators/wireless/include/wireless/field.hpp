#pragma once

#include <vector>

#include "schemas/network.hpp"
#include "wireless/frame.hpp"
#include "wireless/propagation.hpp"
#include "wireless/track.hpp"

namespace dsb::wireless {

/// The power that each radio of a cell receives from each other. A radio without a position is near them all.
class Field {
 public:
  Field(const model::Cell& cell, const model::Network& network);

  [[nodiscard]] const LinkBudget& budget() const { return budget_; }

  /// Works out the powers of a frame that begins now. They hold for the whole frame.
  void radiate(RadioIndex transmitter, Time now);
  /// Call when the frame has ended.
  void release(RadioIndex transmitter);
  /// In milliwatts, for each radio; 0 for the transmitter itself.
  [[nodiscard]] const std::vector<double>& powers(RadioIndex transmitter) const { return powers_[transmitter]; }

 private:
  LinkBudget budget_;
  std::vector<Track> tracks_;
  std::vector<std::vector<double>> powers_;
  std::vector<std::vector<double>> spare_;
  bool keeps_powers_;
};

}  // namespace dsb::wireless
