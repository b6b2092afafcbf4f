#pragma once

#include <vector>

#include "model/network.hpp"
#include "model/track.hpp"
#include "wireless/frame.hpp"
#include "wireless/propagation.hpp"

namespace dsb::wireless {

/// The power that each radio of a cell receives from each other. A radio without a position is near them all.
class PowerTable {
 public:
  PowerTable(const model::Cell& cell, const model::Network& network);

  [[nodiscard]] const LinkBudget& budget() const { return budget_; }

  /// Puts a frame on the air, and returns its power at each radio, in milliwatts. These hold for the whole frame.
  const std::vector<double>& radiate(RadioIndex transmitter, Time now);
  /// Takes a frame off the air, and returns the power of all the others at each radio.
  const std::vector<double>& silence(RadioIndex transmitter);
  /// The frames on the air keep their powers.
  void move(RadioIndex radio, const model::Position& position);

 private:
  LinkBudget budget_;
  std::vector<model::Track> tracks_;
  std::vector<RadioIndex> on_air_;
  std::vector<double> totals_;
  std::vector<std::vector<double>> powers_;  ///< By transmitter, then receiver. Empty where not known.
  std::vector<std::vector<double>> spare_;
  bool keeps_powers_;
};

}  // namespace dsb::wireless
