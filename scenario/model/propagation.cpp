#include "model/propagation.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "model/field.hpp"

namespace dsb::model {
namespace {

/// No two positions are further apart.
constexpr double greatest_distance_m = 4e9;

/// By Marsaglia's polar method.
double standard_normal(RandomStream& random) {
  while (true) {
    const double x = 2 * random.uniform() - 1;
    const double y = 2 * random.uniform() - 1;
    const double square = x * x + y * y;
    if (square < 1 && square > 0) return x * std::sqrt(-2 * math::log(square) / square);
  }
}

double open_uniform(RandomStream& random) { return 1 - random.uniform(); }

/// With scale 1 (Marsaglia and Tsang, "A Simple Method for Generating Gamma Variables", 2000).
double gamma_variate(double shape, RandomStream& random) {
  if (shape <= 4 && shape == static_cast<int>(shape)) {
    double product = 1;
    for (int term = 0; term < static_cast<int>(shape); ++term) product *= open_uniform(random);
    return -math::log(product);
  }
  if (shape < 1) {
    const double larger = gamma_variate(shape + 1, random);
    return larger * math::pow(open_uniform(random), 1 / shape);
  }
  const double d = shape - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  while (true) {
    const double x = standard_normal(random);
    const double root = 1 + c * x;
    if (root <= 0) continue;
    const double cube = root * root * root;
    const double u = open_uniform(random);
    if (u < 1 - 0.0331 * x * x * x * x || math::log(u) < x * x / 2 + d * (1 - cube + math::log(cube))) return d * cube;
  }
}

}  // namespace

double noise_dbm(const Cell& cell) {
  constexpr double halving_db = 3.0103;
  return thermal_noise_dbm - (cell.standard() == Standard::ieee80211p ? halving_db : 0) + cell.options.noise_figure_db;
}

double distance_at(const Cell& cell, double power_dbm) {
  const RadioOptions& options = cell.options;
  const double margin_db = options.transmit_power_dbm - options.reference_loss_db - power_dbm;
  if (margin_db < 0) return 0;
  if (margin_db >= 100 * options.path_loss_exponent) return greatest_distance_m;
  return std::min(greatest_distance_m, from_decibels(margin_db / options.path_loss_exponent));
}

double reach_m(const Cell& cell) {
  const FieldOptions& field = *cell.field;
  // Shadowing lifts some weak signals a long way. Fewer than one in 30,000 gains four standard deviations.
  return distance_at(cell, std::min(field.ignore_below_dbm, field.sensitivity_dbm - 4 * field.shadowing_db));
}

double reliable_dbm(const Cell& cell) {
  // By rate: the ratio of signal to noise at which fewer than one 1,500-byte frame in a hundred is lost.
  constexpr std::array<double, radio_rates_mbps.size()> least_snr_db{4, 5, 5, 8, 11, 14.5, 18.5, 20};
  const std::uint64_t mbps = cell.options.rate_bps * clock_divider(cell.standard()) / 1'000'000;
  const auto rate = std::ranges::find(radio_rates_mbps, mbps) - radio_rates_mbps.begin();
  const double sensitivity_dbm = cell.field ? cell.field->sensitivity_dbm : FieldOptions().sensitivity_dbm;
  return std::max(sensitivity_dbm, noise_dbm(cell) + least_snr_db.at(rate));
}

Propagation::Propagation(const Cell& cell, std::uint64_t seed)
    : exponent_(cell.options.path_loss_exponent),
      shadowing_db_(cell.field->shadowing_db),
      shadowing_distance_m_(cell.field->shadowing_distance_m),
      fading_(cell.field->fading),
      seed_(seed) {}

double Propagation::shadowing_gain(NodeId one, const Position& one_place, NodeId other,
                                   const Position& other_place) const {
  const auto key_of = [this](NodeId node, const Position& place) {
    const auto square = [this](double metres) {
      return static_cast<std::uint64_t>(static_cast<std::int64_t>(std::floor(metres / shadowing_distance_m_)));
    };
    const std::uint64_t ground = square(place.x) * 0x9e3779b97f4a7c15U + square(place.y);
    return RandomStream(ground, Purpose::shadowing, static_cast<std::uint64_t>(node)).next();
  };
  RandomStream random(seed_, Purpose::shadowing, key_of(one, one_place) + key_of(other, other_place));
  return math::exp(std::numbers::ln10 / 10 * shadowing_db_ * standard_normal(random));
}

double Propagation::fading_gain(double metres, RandomStream& random) const {
  std::size_t band = 0;
  while (band + 1 < fading_.size() && metres >= fading_[band + 1].from_m) ++band;
  return gamma_variate(fading_[band].m, random) / fading_[band].m;
}

}  // namespace dsb::model
