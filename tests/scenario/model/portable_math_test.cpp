#include "model/portable_math.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "model/random.hpp"

namespace dsb::model {
namespace {

/// The C library's `long double` functions have 11 more bits, or more, and so serve as the truth.
template <class Ours, class Truth>
double worst_error(double low, double high, const Ours& ours, const Truth& truth) {
  RandomStream random(1, Purpose::topology, 0);
  long double worst = 0;
  for (int sample = 0; sample < 5000; ++sample) {
    const double x = low + (high - low) * random.uniform();
    worst = std::max(worst, std::abs(ours(x) / truth(x) - 1));
  }
  return static_cast<double>(worst);
}

constexpr double few_last_places = 1e-15;

TEST(PortableMath, IsAccurateToAFewLastPlaces) {
  EXPECT_LT(worst_error(-700, 700, math::exp, expl), few_last_places);
  EXPECT_LT(worst_error(1e-12, 2, math::log, logl), few_last_places);
  EXPECT_LT(worst_error(1, 1e15, math::log, logl), few_last_places);
  EXPECT_LT(worst_error(-1e6, 1e6, math::cbrt, cbrtl), few_last_places);
  EXPECT_LT(worst_error(-7, 7, math::sin, sinl), few_last_places);
  EXPECT_LT(worst_error(-7, 7, math::cos, cosl), few_last_places);
  for (const double y : {-3.0, 1e-6, 0.7}) {
    const auto ours = [y](double x) { return math::atan2(y, x); };
    EXPECT_LT(worst_error(-5, 5, ours, [y](double x) { return atan2l(y, x); }), few_last_places);
  }
}

TEST(PortableMath, PowersAndTheErrorFunctionAreAccurateTo13Digits) {
  EXPECT_LT(worst_error(0, 12, math::erfc, erfcl), 1e-13);
  for (const double exponent : {-8.0, -1.75, -1.5, -1.0, 0.0, 1.0 / 24, 0.5, 15.0}) {
    const auto ours = [exponent](double x) { return math::pow(x, exponent); };
    EXPECT_LT(worst_error(1e-3, 1e6, ours, [exponent](double x) { return powl(x, exponent); }), 1e-13) << exponent;
  }
}

TEST(PortableMath, HoldsAtTheEdges) {
  EXPECT_EQ(math::exp(0), 1);
  EXPECT_EQ(math::exp(-1e300), 0);
  EXPECT_EQ(math::exp(1e300), HUGE_VAL);
  EXPECT_EQ(math::log(1), 0);
  EXPECT_EQ(math::cbrt(0), 0);
  EXPECT_EQ(math::cbrt(-27), -3);
  EXPECT_EQ(math::hypot(2, 3, 6), 7);
  EXPECT_EQ(math::erfc(0), 1);
  EXPECT_EQ(math::atan2(0, 0), 0);
}

}  // namespace
}  // namespace dsb::model
