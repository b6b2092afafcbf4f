#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/time.hpp"

/// Numbers with units, spelt as people spell them: `5ms`, `5 µs`, `10 Gb/s`, `10gbps`, `1e6 bit/s`. None is negative.
/// They throw InputError with the cause and the way out; the caller adds the place.
namespace dsb::schemas {

/// To the nearest nanosecond, and below `never`. Only zero needs no unit.
base::Time parse_time(std::string_view text);

/// In bits per second, at least 1. `100MBps` is refused, since it is as often meant as bits as it is as bytes.
std::uint64_t parse_rate(std::string_view text);

/// In bytes, which is what a bare number counts: `500000`, `5e5`, `500 kB`, `1 MiB`.
std::uint64_t parse_size(std::string_view text);

/// A finite number, of either sign and without a unit, if that is all the text holds. Does not throw.
std::optional<double> parse_number(std::string_view text);

/// The same for plain decimal digits that fit a `Number`.
template <class Number>
std::optional<Number> parse_whole_number(std::string_view text) {
  Number number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return number;
}

}  // namespace dsb::schemas
