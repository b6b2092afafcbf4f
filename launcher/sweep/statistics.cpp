#include "sweep/statistics.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include "model/portable_math.hpp"

namespace dsb::launcher {
namespace {

/// The chance that |t| is below sqrt(degrees) * tan(angle). For whole degrees of freedom it is a finite sum.
double central_probability(double angle, std::size_t degrees) {
  const bool odd = degrees % 2 == 1;
  const double sine = model::math::sin(angle);
  const double cosine = model::math::cos(angle);
  double sum = 0;
  double term = odd ? cosine : 1;
  for (std::size_t power = odd ? 1 : 0; power + 2 <= degrees; power += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
  }
  return odd ? 2 / std::numbers::pi * (angle + sine * sum) : sine * sum;
}

}  // namespace

double student_t_95(std::size_t degrees_of_freedom) {
  static std::map<std::size_t, double> known;
  double& bound = known[degrees_of_freedom];
  if (bound > 0) return bound;
  double low = 0;
  double high = std::numbers::pi / 2;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (central_probability(middle, degrees_of_freedom) < 0.95 ? low : high) = middle;
  }
  bound = std::sqrt(static_cast<double>(degrees_of_freedom)) * model::math::sin(low) / model::math::cos(low);
  return bound;
}

Estimate estimate_mean(const std::vector<double>& samples) {
  // Welford's method, which gives equal samples exactly their value and no spread.
  Estimate estimate;
  double count = 0;
  double squares = 0;
  for (const double sample : samples) {
    const double step = sample - estimate.mean;
    estimate.mean += step / ++count;
    squares += step * (sample - estimate.mean);
  }
  if (samples.size() < 2) return estimate;
  estimate.deviation = std::sqrt(squares / (count - 1));
  estimate.half_width = student_t_95(samples.size() - 1) * *estimate.deviation / std::sqrt(count);
  return estimate;
}

}  // namespace dsb::launcher
