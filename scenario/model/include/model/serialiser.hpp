#pragma once

#include <cstdint>

#include "model/time.hpp"

namespace dsb::model {

/// Times packets of under 2^16 bytes at one rate, without a division. Each ends on a whole nanosecond, rounded up.
/// While packets follow each other without a gap the rounding is carried over, so the link keeps its exact rate.
class Serialiser {
 public:
  /// How far into its last nanosecond a transmission ended, in units of 2^-64 ns, less one.
  using Carry = std::uint64_t;
  /// For a packet that finds the link idle.
  static constexpr Carry fresh = ~Carry{0};

  struct Span {
    Time duration;  ///< Zero if the packet fits into the nanosecond in which the one before it ended.
    Carry carry;
  };

  Serialiser() = default;
  explicit Serialiser(std::uint64_t rate_bps)
      : whole_(bit_nanoseconds / rate_bps),
        fraction_(static_cast<std::uint64_t>((Wide{bit_nanoseconds % rate_bps} << 64U) / rate_bps)) {}

  [[nodiscard]] Span operator()(std::uint16_t bytes, Carry carry) const {
    if (fraction_ == 0) return {Time{static_cast<std::int64_t>(whole_ * bytes)}, carry};
    const Carry sum = fraction_ * bytes + carry;
    const std::uint64_t carried = static_cast<std::uint64_t>(Wide{fraction_} * bytes >> 64U) + (sum < carry ? 1 : 0);
    return {Time{static_cast<std::int64_t>(whole_ * bytes + carried)}, sum};
  }

  /// The sum of the durations of the last packets of an unbroken run, which have `bytes` in all and leave `carry`.
  [[nodiscard]] Time of_last(std::uint64_t bytes, Carry carry) const {
    const Wide sum = Wide{whole_} * bytes + ((Wide{fraction_} * bytes + ~carry) >> 64U);
    return sum >= static_cast<Wide>(never.count()) ? never : Time{static_cast<std::int64_t>(sum)};
  }

 private:
  __extension__ using Wide = unsigned __int128;
  static constexpr std::uint64_t bit_nanoseconds = 8'000'000'000;

  std::uint64_t whole_ = 0;  // Nanoseconds per byte, and their fraction in units of 2^-64.
  std::uint64_t fraction_ = 0;
};

}  // namespace dsb::model
