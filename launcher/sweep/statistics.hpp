#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace dsb::launcher {

/// What independent samples say of their mean. One sample says nothing of the spread.
struct Estimate {
  double mean = 0;
  std::optional<double> deviation;   ///< Of the samples, with n - 1.
  std::optional<double> half_width;  ///< Of the mean's 95% confidence interval.
};

/// The bound within which Student's t falls 95% of the time.
double student_t_95(std::size_t degrees_of_freedom);

/// Needs at least one sample.
Estimate estimate_mean(const std::vector<double>& samples);

}  // namespace dsb::launcher
