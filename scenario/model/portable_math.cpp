#include "model/portable_math.hpp"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

namespace dsb::model::math {
namespace {

using std::numbers::pi;

// ln 2 and pi/2 in two parts each. The first ends in zeros, so that its product with a small integer is exact.
constexpr double ln2_high = 0x1.62e42feep-1;
constexpr double ln2_low = 0x1.a39ef35793c76p-33;
constexpr double half_pi_high = 0x1.921fb544p0;
constexpr double half_pi_low = 0x1.0b4611a626331p-34;

/// 1/first!, 1/(first + step)!, and so on.
template <std::size_t Terms>
constexpr std::array<double, Terms> inverse_factorials(int first, int step) {
  std::array<double, Terms> terms{};
  double factorial = 1;
  int reached = 1;
  for (std::size_t term = 0; term < Terms; ++term) {
    while (reached < first + step * static_cast<int>(term)) factorial *= ++reached;
    terms[term] = 1 / factorial;
  }
  return terms;
}

/// 1/3, 1/5, and so on.
template <std::size_t Terms>
constexpr std::array<double, Terms> inverse_odd_numbers() {
  std::array<double, Terms> terms{};
  for (std::size_t term = 0; term < Terms; ++term) terms[term] = 1.0 / static_cast<double>(2 * term + 3);
  return terms;
}

/// Even and odd terms are summed apart, which halves the chain of operations that wait for each other.
template <std::size_t Terms>
double polynomial(const std::array<double, Terms>& coefficients, double x) {
  static_assert(Terms % 2 == 0);
  const double square = x * x;
  double even = coefficients[Terms - 2];
  double odd = coefficients[Terms - 1];
#pragma GCC unroll 8
  for (std::size_t term = Terms - 2; term != 0; term -= 2) {
    even = even * square + coefficients[term - 2];
    odd = odd * square + coefficients[term - 1];
  }
  return even + odd * x;
}

int nearest_integer(double x) { return static_cast<int>(x < 0 ? x - 0.5 : x + 0.5); }

/// The sine of `radians` plus so many right angles.
double shifted_sine(double radians, int right_angles) {
  static constexpr auto sine_terms = inverse_factorials<8>(3, 2);
  static constexpr auto cosine_terms = inverse_factorials<8>(2, 2);
  const int quadrant = nearest_integer(radians / (pi / 2));
  const double rest = radians - quadrant * half_pi_high - quadrant * half_pi_low;
  const double square = rest * rest;
  const auto turn = static_cast<unsigned>(quadrant + right_angles);
  const double value = turn % 2 == 0 ? rest - rest * square * polynomial(sine_terms, -square)
                                     : 1 - square * polynomial(cosine_terms, -square);
  return turn % 4 < 2 ? value : -value;
}

/// `ratio` is from 0 to 1. Halving the angle twice makes the series short.
double arc_tangent(double ratio) {
  static constexpr auto terms = inverse_odd_numbers<12>();
  for (int halving = 0; halving < 2; ++halving) ratio /= 1 + std::sqrt(1 + ratio * ratio);
  const double square = ratio * ratio;
  return 4 * (ratio - ratio * square * polynomial(terms, -square));
}

}  // namespace

double exp(double x) {
  static constexpr auto terms = inverse_factorials<12>(2, 1);
  if (!(std::abs(x) < 750)) return x < 0 ? 0 : x * std::numeric_limits<double>::infinity();
  const int doublings = nearest_integer(x * std::numbers::log2e);
  const double rest = x - doublings * ln2_high - doublings * ln2_low;
  const double value = 1 + (rest + rest * rest * polynomial(terms, rest));
  if (std::abs(doublings) > 1000) return std::ldexp(value, doublings);
  return value * std::bit_cast<double>(static_cast<std::uint64_t>(1023 + doublings) << 52U);
}

// ln m = 2 artanh s, where s = (m - 1) / (m + 1).
double log(double x) {
  static constexpr auto terms = inverse_odd_numbers<10>();
  if (std::isinf(x)) return x;
  int exponent = 0;
  double mantissa = std::frexp(x, &exponent);
  if (mantissa < 1 / std::numbers::sqrt2) {
    mantissa *= 2;
    --exponent;
  }
  const double excess = mantissa - 1;
  const double s = excess / (2 + excess);
  const double square = s * s;
  // 2s = excess - s * excess, which leaves the largest term exact.
  return exponent * ln2_high + (excess - (s * (excess - 2 * square * polynomial(terms, square)) - exponent * ln2_low));
}

double pow(double base, double exponent) {
  // Path loss asks for this for every frame, nearly always with a small multiple of a half.
  const double halves = 2 * std::abs(exponent);
  if (!(halves <= 16) || halves != static_cast<int>(halves)) return exp(exponent * log(base));
  double power = static_cast<int>(halves) % 2 == 0 ? 1 : std::sqrt(base);
  for (int whole = static_cast<int>(halves) / 2; whole > 0; --whole) power *= base;
  return exponent < 0 ? 1 / power : power;
}

double cbrt(double x) {
  if (x == 0) return x;
  const double root = std::copysign(exp(log(std::abs(x)) / 3), x);
  return root - (root - x / (root * root)) / 3;  // One step of Newton's method.
}

double hypot(double x, double y, double z) { return std::sqrt(x * x + y * y + z * z); }

// Abramowitz and Stegun, 7.1.6 near zero, and the continued fraction 7.1.14 beyond.
double erfc(double x) {
  const double density = exp(-x * x) * std::numbers::inv_sqrtpi;
  if (x < 1.5) {
    double sum = 0;
    for (int odd = 61; odd > 1; odd -= 2) sum = (sum + 1) * 2 * x * x / odd;
    return 1 - 2 * density * x * (sum + 1);
  }
  double denominator = x;
  for (int depth = 120; depth > 0; --depth) denominator = x + depth / 2.0 / denominator;
  return density / denominator;
}

double sin(double radians) { return shifted_sine(radians, 0); }

double cos(double radians) { return shifted_sine(radians, 1); }

double atan2(double y, double x) {
  const double rise = std::abs(y);
  const double run = std::abs(x);
  double angle = rise > run ? pi / 2 - arc_tangent(run / rise) : run == 0 ? 0 : arc_tangent(rise / run);
  if (x < 0) angle = pi - angle;
  return std::copysign(angle, y);
}

}  // namespace dsb::model::math
