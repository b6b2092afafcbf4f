#include "sweep/statistics.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace dsb::launcher {
namespace {

TEST(Statistics, StudentsTIsAsInTheTables) {
  for (const auto& [degrees, bound] : std::vector<std::pair<std::size_t, double>>{
           {1, 12.706}, {2, 4.303}, {3, 3.182}, {4, 2.776}, {9, 2.262}, {30, 2.042}, {120, 1.980}, {99'999, 1.960}}) {
    EXPECT_NEAR(student_t_95(degrees), bound, 5e-4) << degrees;
  }
}

TEST(Statistics, IntervalsHoldTheMeanOfANormalDistribution95TimesIn100) {
  constexpr int trials = 20'000;
  std::mt19937_64 random(1);
  std::normal_distribution<double> normal(7, 3);
  for (const std::size_t count : {2, 3, 10}) {
    double held = 0;
    std::vector<double> samples(count);
    for (int trial = 0; trial < trials; ++trial) {
      for (double& sample : samples) sample = normal(random);
      const Estimate estimate = estimate_mean(samples);
      held += std::abs(estimate.mean - 7) <= *estimate.half_width ? 1 : 0;
    }
    EXPECT_NEAR(held / trials, 0.95, 0.006) << count;  // Four standard errors.
  }
}

TEST(Statistics, EqualSamplesHaveNoSpreadAndOneHasNoInterval) {
  const Estimate equal = estimate_mean({0.1, 0.1, 0.1});
  EXPECT_EQ(equal.mean, 0.1);
  EXPECT_EQ(equal.half_width, 0);
  EXPECT_FALSE(estimate_mean({0.1}).half_width);
}

}  // namespace
}  // namespace dsb::launcher
