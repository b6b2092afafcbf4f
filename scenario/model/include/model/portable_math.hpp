#pragma once

/// The functions of <cmath> that results depend on, with the same bits on every machine.
///
/// The C library's differ in the last place between versions, and between processors with and without fused
/// multiply-add. These use only the operations that IEEE 754 rounds exactly. No packaged library promises that from one
/// version to the next, short of arbitrary precision, which is too slow for every radio frame. They are accurate to a
/// few units in the last place; `pow` and `erfc` to 1e-13.
namespace dsb::model::math {

double exp(double x);
/// `x` is positive.
double log(double x);
/// `base` is positive.
double pow(double base, double exponent);
double cbrt(double x);
double hypot(double x, double y, double z = 0);
/// `x` is not negative.
double erfc(double x);

/// For angles within a few turns.
double sin(double radians);
double cos(double radians);
double atan2(double y, double x);

}  // namespace dsb::model::math
