#pragma once

#include "model/network.hpp"
#include "model/propagation.hpp"

namespace dsb::wireless {

using model::from_decibels;

/// Log-distance path loss, and the thresholds of a receiver. Powers are in milliwatts.
class LinkBudget {
 public:
  explicit LinkBudget(const model::RadioOptions& options)
      : nearby_(from_decibels(options.transmit_power_dbm - options.reference_loss_db)),
        exponent_(options.path_loss_exponent),
        noise_(from_decibels(model::thermal_noise_dbm + options.noise_figure_db)) {}

  /// The power received within the reference distance of 1 m.
  [[nodiscard]] double nearby() const { return nearby_; }
  [[nodiscard]] double noise() const { return noise_; }

  [[nodiscard]] double received(const model::Position& from, const model::Position& to) const {
    const double squared_distance = model::squared_distance(from, to);
    return squared_distance <= 1 ? nearby_ : nearby_ * model::math::pow(squared_distance, -exponent_ / 2);
  }

  [[nodiscard]] bool senses_carrier(double total) const { return total >= sensitivity_; }

  [[nodiscard]] bool detects_preamble(double signal, double interference) const {
    return signal >= sensitivity_ && signal >= preamble_sinr_ * (noise_ + interference);
  }

 private:
  double nearby_;
  double exponent_;
  double noise_;
  double sensitivity_ = from_decibels(-82);
  double preamble_sinr_ = from_decibels(4);
};

}  // namespace dsb::wireless
