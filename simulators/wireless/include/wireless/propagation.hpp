#pragma once

#include "model/network.hpp"
#include "model/portable_math.hpp"

namespace dsb::wireless {

/// Turns decibels into a ratio, and so dBm into milliwatts.
inline double from_decibels(double decibels) { return model::math::pow(10.0, decibels / 10); }

/// Log-distance path loss, and the thresholds of a receiver. Powers are in milliwatts.
class LinkBudget {
 public:
  explicit LinkBudget(const model::RadioOptions& options)
      : nearby_(from_decibels(options.transmit_power_dbm - options.reference_loss_db)),
        exponent_(options.path_loss_exponent),
        noise_(from_decibels(thermal_noise_dbm + options.noise_figure_db)) {}

  /// The power received within the reference distance of 1 m.
  [[nodiscard]] double nearby() const { return nearby_; }
  [[nodiscard]] double noise() const { return noise_; }

  [[nodiscard]] double received(const model::Position& from, const model::Position& to) const {
    const double x = from.x - to.x;
    const double y = from.y - to.y;
    const double z = from.z - to.z;
    const double squared_distance = x * x + y * y + z * z;
    return squared_distance <= 1 ? nearby_ : nearby_ * model::math::pow(squared_distance, -exponent_ / 2);
  }

  [[nodiscard]] bool senses_carrier(double total) const { return total >= sensitivity_; }

  [[nodiscard]] bool detects_preamble(double signal, double interference) const {
    return signal >= sensitivity_ && signal >= preamble_sinr_ * (noise_ + interference);
  }

 private:
  static constexpr double thermal_noise_dbm = -100.966;  ///< kTB at 290 K over 20 MHz.

  double nearby_;
  double exponent_;
  double noise_;
  double sensitivity_ = from_decibels(-82);
  double preamble_sinr_ = from_decibels(4);
};

}  // namespace dsb::wireless
