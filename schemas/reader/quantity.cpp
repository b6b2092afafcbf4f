#include "schemas/quantity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <string>

#include "schemas/input_error.hpp"
#include "schemas/text.hpp"

namespace dsb::schemas {
namespace {

__extension__ using WideCount = unsigned __int128;

constexpr std::uint64_t max_quantity = INT64_MAX - 1;

[[noreturn]] void refuse_quantity(std::string_view text, std::string_view cause) {
  throw InputError(fmt::format("{} {}", quote(text), cause));
}

bool is_decimal_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// A quantity taken apart. In `digits`, a space stands for any mark that can only group thousands.
struct Written {
  std::string_view text;
  std::string digits;
  int exponent = 0;
  std::string_view unit;
};

std::size_t group_mark_length(std::string_view text) {
  for (const std::string_view mark : {" ", "_", "'", "\u2019", "\u00a0", "\u2009", "\u202f"}) {
    if (text.starts_with(mark) && text.size() > mark.size() && is_decimal_digit(text[mark.size()])) return mark.size();
  }
  return 0;
}

void take_exponent(std::string_view& rest, int& exponent) {
  if (rest.size() < 2 || (rest[0] != 'e' && rest[0] != 'E')) return;
  std::size_t end = rest[1] == '-' || rest[1] == '+' ? 2 : 1;
  if (end == rest.size() || !is_decimal_digit(rest[end])) return;
  for (; end < rest.size() && is_decimal_digit(rest[end]); ++end) {
    exponent = std::min(10 * exponent + (rest[end] - '0'), 9999);
  }
  if (rest[1] == '-') exponent = -exponent;
  rest.remove_prefix(end);
}

Written take_apart(std::string_view text, std::string_view example) {
  Written written{text, {}, 0, {}};
  std::string_view rest = trim(text);
  if (rest.starts_with('-') || rest.starts_with("\u2212")) refuse_quantity(text, "is negative");
  if (rest.starts_with('+')) rest.remove_prefix(1);
  while (!rest.empty() && written.digits.size() < 100) {
    const bool plain = is_decimal_digit(rest[0]) || rest[0] == '.' || rest[0] == ',';
    const std::size_t length = plain ? 1 : group_mark_length(rest);
    if (length == 0) break;
    written.digits += plain ? rest[0] : ' ';
    rest.remove_prefix(length);
  }
  if (std::none_of(written.digits.begin(), written.digits.end(), is_decimal_digit)) {
    refuse_quantity(text, fmt::format("does not start with a number; write something like \"{}\"", example));
  }
  take_exponent(rest, written.exponent);
  written.unit = trim(rest);
  return written;
}

/// Whether the digits read as 1,234,567 does, with any one mark.
bool is_grouped(std::string_view digits) {
  const std::size_t first = digits.find_first_of(" .,");
  if (first == 0 || first > 3 || digits[0] == '0' || (digits.size() - first) % 4 != 0) return false;
  for (std::size_t index = first; index < digits.size(); ++index) {
    if ((index - first) % 4 == 0 ? digits[index] != digits[first] : !is_decimal_digit(digits[index])) return false;
  }
  return true;
}

/// Where the fraction starts, or the end. With `whole`, the number counts something that has no fractions.
std::size_t decimal_mark(const Written& written, bool whole) {
  const std::string& digits = written.digits;
  const std::size_t mark = digits.find_last_of(".,");
  if (!is_grouped(digits) || mark == std::string::npos) return std::min(mark, digits.size());
  if (mark != digits.find_first_of(".,")) return digits.size();
  // One mark before three digits: a point or a comma may be either kind of mark.
  const bool point = digits[mark] == '.';
  if (point != (whole && written.exponent == 0)) return point ? mark : digits.size();
  refuse_quantity(written.text,
                  fmt::format("is ambiguous: the {} may mark thousands or decimals; write {}{} or {}",
                              point ? "point" : "comma", digits.substr(0, mark), digits.substr(mark + 1),
                              point ? "a whole number" : digits.substr(0, mark) + "." + digits.substr(mark + 1)));
}

struct Scaled {
  std::uint64_t nearest = 0;
  bool exact = true;
};

/// The number times `factor`, in decimal arithmetic so that "0.1s" is exact.
Scaled scale(const Written& written, std::uint64_t factor, bool whole = false) {
  const std::string_view digits = written.digits;
  const std::size_t mark = decimal_mark(written, whole);
  const std::string_view integer = digits.substr(0, mark);
  const std::string_view fraction = digits.substr(std::min(mark + 1, digits.size()));
  if (fraction.find(' ') != std::string_view::npos ||
      (integer.find_first_of(" .,") != std::string_view::npos && !is_grouped(integer))) {
    refuse_quantity(written.text, "is not a number that can be read; write it without marks between the thousands");
  }
  WideCount value = 0;
  int exponent = written.exponent - static_cast<int>(fraction.size());
  for (const char digit : digits) {
    if (!is_decimal_digit(digit)) continue;
    if (value > max_quantity) {
      ++exponent;  // Further digits are too fine to matter.
    } else {
      value = 10 * value + (digit - '0');
    }
  }
  value *= factor;
  for (; exponent > 0 && value != 0 && value <= max_quantity; --exponent) value *= 10;
  bool exact = true;
  for (; exponent < 0 && value != 0; ++exponent) {
    exact = exact && value % 10 == 0;
    value = (value + (exponent == -1 ? 5 : 0)) / 10;
  }
  if (value > max_quantity) refuse_quantity(written.text, "is too large");
  return {static_cast<std::uint64_t>(value), exact};
}

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::uint64_t nanoseconds_in(std::string_view unit) {
  constexpr std::uint64_t second = 1'000'000'000;
  if (unit.size() > 2 && unit.ends_with('s') && !is_among(unit, {"\u00b5s", "\u03bcs"})) unit.remove_suffix(1);
  if (is_among(unit, {"ns", "nsec", "nanosecond"})) return 1;
  if (is_among(unit, {"us", "\u00b5s", "\u03bcs", "usec", "\u00b5sec", "\u03bcsec", "microsecond"})) return 1000;
  if (is_among(unit, {"ms", "msec", "millisecond"})) return 1'000'000;
  if (is_among(unit, {"s", "sec", "second"})) return second;
  if (is_among(unit, {"min", "minute"})) return 60 * second;
  if (is_among(unit, {"h", "hr", "hour"})) return 3600 * second;
  if (is_among(unit, {"d", "day"})) return 86400 * second;
  return 0;
}

/// Takes k, M, G or T, or Ki, Mi, Gi or Ti, in either case, off the front of a unit.
std::uint64_t take_prefix(std::string_view& unit) {
  const std::size_t power = unit.empty() ? 0 : std::string_view("kmgtKMGT").find(unit[0]) + 1;
  if (power == 0) return 1;
  const bool binary = unit.size() > 1 && (unit[1] == 'i' || unit[1] == 'I');
  unit.remove_prefix(binary ? 2 : 1);
  std::uint64_t factor = 1;
  for (std::size_t step = 0; step <= (power - 1) % 4; ++step) factor *= binary ? 1024 : 1000;
  return factor;
}

}  // namespace

base::Time parse_time(std::string_view text) {
  const Written written = take_apart(text, "5ms");
  if (written.unit.empty()) {
    if (written.digits.find_first_of("123456789") == std::string::npos) return base::Time{0};
    refuse_quantity(text, fmt::format("has no unit; write {} or {}, say", quote(std::string(trim(text)) + "ms"),
                                      quote(std::string(trim(text)) + "s")));
  }
  const std::uint64_t factor = nanoseconds_in(lower_case(written.unit));
  if (factor == 0) refuse_quantity(text, "is not in a unit of time; use ns, us, ms, s, min, h or d");
  const Scaled time = scale(written, factor);
  if (time.nearest == 0 && !time.exact) refuse_quantity(text, "is less than the clock's step of 1ns");
  return base::Time{static_cast<std::int64_t>(time.nearest)};
}

std::uint64_t parse_rate(std::string_view text) {
  const Written written = take_apart(text, "100Mbps");
  if (written.unit.empty()) refuse_quantity(text, "has no unit; add bps, kbps, Mbps or Gbps");
  std::string_view rest = written.unit;
  std::uint64_t factor = take_prefix(rest);
  const std::string unit = lower_case(rest);
  if (is_among(unit, {"byte/s", "bytes/s"})) {
    factor *= 8;
  } else if (is_among(unit, {"b", "bps", "b/s", "b/sec"})) {
    if (rest[0] == 'B') {
      const std::string_view prefix = written.unit.substr(0, written.unit.size() - rest.size());
      refuse_quantity(text, fmt::format("is ambiguous: a capital B means bytes, but is often written for bits; "
                                        "write {0}bps for bits, or {0}byte/s for bytes",
                                        prefix));
    }
  } else if (!is_among(unit, {"bit", "bits", "bit/s", "bits/s", "bit/sec", "bits/sec"})) {
    refuse_quantity(text, "is not in a unit of rate; use bps, kbps, Mbps, Gbps or Tbps");
  }
  const std::uint64_t rate = scale(written, factor).nearest;
  if (rate == 0) refuse_quantity(text, "is less than the lowest rate, 1bps");
  return rate;
}

std::uint64_t parse_size(std::string_view text) {
  const Written written = take_apart(text, "500kB");
  std::string_view rest = written.unit;
  const std::uint64_t factor = take_prefix(rest);
  if (rest == "b") refuse_quantity(text, "is ambiguous: a small b means bits; write a capital B for bytes");
  if (!written.unit.empty() && !is_among(lower_case(rest), {"b", "byte", "bytes"})) {
    refuse_quantity(text, "is not in a unit of size; use B, kB, MB, GB, KiB, MiB or GiB");
  }
  const Scaled size = scale(written, factor, factor == 1);
  if (!size.exact) refuse_quantity(text, "is not a whole number");
  return size.nearest;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(number)) return std::nullopt;
  return number;
}

}  // namespace dsb::schemas
