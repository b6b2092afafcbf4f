#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "model/network.hpp"
#include "model/random.hpp"

namespace dsb::model {

/// Turns decibels into a ratio, and so dBm into milliwatts.
inline double from_decibels(double decibels) { return math::pow(10.0, decibels / 10); }

inline double squared_distance(const Position& from, const Position& to) {
  const double x = from.x - to.x;
  const double y = from.y - to.y;
  const double z = from.z - to.z;
  return x * x + y * y + z * z;
}

inline constexpr double thermal_noise_dbm = -100.966;  ///< kTB at 290 K over 20 MHz.

/// The thermal noise over the cell's bandwidth, with its noise figure.
double noise_dbm(const Cell& cell);

/// The distance at which path loss brings a cell's frames down to this power. It is 0 if they never have as much.
double distance_at(const Cell& cell, double power_dbm);

/// Beyond this, the frames of a field's cell are ignored.
double reach_m(const Cell& cell);

/// The least power at which a cell's frames are noticed and, without interference, nearly always decoded.
double reliable_dbm(const Cell& cell);

/// What a field's channel does to a signal. Gains are ratios of powers.
class Propagation {
 public:
  /// `cell` is any of the field's.
  Propagation(const Cell& cell, std::uint64_t seed);

  /// Of path loss, beyond the reference loss.
  [[nodiscard]] double path_gain(double metres) const {
    metres = std::max(metres, 1.0);
    // The usual exponents are worth sparing a call for each radio that a frame reaches.
    if (exponent_ == 3) return 1 / (metres * metres * metres);
    if (exponent_ == 2.5) return 1 / (metres * metres * std::sqrt(metres));
    return exponent_ == 2 ? 1 / (metres * metres) : math::pow(metres, -exponent_);
  }

  [[nodiscard]] bool has_shadowing() const { return shadowing_db_ > 0; }
  /// The same both ways, and for as long as each of the two stays in its square of the ground.
  [[nodiscard]] double shadowing_gain(NodeId one, const Position& one_place, NodeId other,
                                      const Position& other_place) const;

  [[nodiscard]] bool has_fading() const { return !fading_.empty(); }
  /// Nakagami's: a gamma variate with mean 1.
  double fading_gain(double metres, RandomStream& random) const;

 private:
  double exponent_;
  double shadowing_db_;
  double shadowing_distance_m_;
  std::vector<FadingBand> fading_;
  std::uint64_t seed_;
};

}  // namespace dsb::model
