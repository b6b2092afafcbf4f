#include "flow_sizes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "schemas/input_error.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"

namespace dsb::reader {
namespace {

constexpr double largest_flow = 1e15;

/// Split at spaces, or else at the commas, semicolons, tabs or bars of a table. With any but commas, a comma is
/// decimal.
std::vector<std::string> words_of(std::string line) {
  line.erase(std::min(line.find('#'), line.size()));
  std::erase_if(line, [](char letter) { return letter == '"' || letter == '%'; });
  const bool has_decimal_commas =
      line.find_first_of(";\t|") != std::string::npos && line.find('.') == std::string::npos;
  std::ranges::replace(line, ',', has_decimal_commas ? '.' : ' ');
  std::ranges::replace_if(line, [](char letter) { return letter == ';' || letter == '|'; }, ' ');
  std::istringstream stream(line);
  std::vector<std::string> words;
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

}  // namespace

SizeDistribution::SizeDistribution(const std::string& text, const std::string& name, std::optional<std::uint64_t> unit,
                                   std::vector<std::string>& notes) {
  std::istringstream lines(text);
  std::size_t number = 0;
  std::size_t columns = 0;
  const auto refusal = [&](const std::string& cause) {
    return schemas::InputError(fmt::format("{}:{}: {}", name, number, cause));
  };
  for (std::string line; std::getline(lines, line);) {
    ++number;
    const std::vector<std::string> words = words_of(line);
    // Headings come first, and so does the mean in the files of Homa's simulator.
    if (words.empty() || (points_.empty() && (words.size() == 1 || !schemas::parse_number(words[0])))) continue;
    if (points_.empty()) columns = words.size();
    if (words.size() != columns || columns > 3 ||
        !std::ranges::all_of(words, [](const auto& word) { return schemas::parse_number(word).has_value(); })) {
      throw refusal(
          fmt::format("expected a size and the share of the flows that are no larger, as in \"10000 15\", not {}",
                      schemas::quote(schemas::trim(line))));
    }
    if (columns == 3 && !unit) {
      throw refusal(
          R"(three columns are ns-2's form, whose sizes often count packets; give the bytes that a size counts )"
          R"(as "size_unit", such as 1460 or 1)");
    }
    const Point point{*schemas::parse_number(words.front()) * static_cast<double>(unit.value_or(1)),
                      *schemas::parse_number(words.back())};
    if (point.bytes < 0 || point.bytes > largest_flow || point.share < 0)
      throw refusal("a size is from 0 to 1e15 bytes, and a share from 0 to 100");
    if (!points_.empty() && (point.bytes < points_.back().bytes || point.share < points_.back().share)) {
      throw refusal("the size or the share is less than on the line before; a cumulative distribution never falls");
    }
    points_.push_back(point);
  }
  if (points_.empty())
    throw schemas::InputError(name +
                              R"(: there are no flow sizes; write a size and a share on each line, as in "10000 15")");
  const double whole = points_.back().share;
  if (std::abs(whole - 1) > 1e-3 && std::abs(whole - 100) > 0.1) {
    throw refusal(
        fmt::format("the last share is {}, but a cumulative distribution ends at 1, or at 100 percent", whole));
  }
  for (Point& point : points_) point.share /= whole;
  if (points_.front().share > 0) points_.insert(points_.begin(), {points_.front().bytes, 0});
  if (mean() < 100 && !unit) {
    notes.push_back(fmt::format(
        R"({}: the mean flow has {:.0f} bytes; if the sizes count packets or kB, give a "size_unit")", name, mean()));
  }
}

std::uint64_t SizeDistribution::at(double share) const {
  const auto above = std::ranges::upper_bound(points_.begin() + 1, points_.end() - 1, share, {}, &Point::share);
  const Point& below = above[-1];
  const double bytes =
      below.bytes + (above->bytes - below.bytes) * (share - below.share) / (above->share - below.share);
  return std::max<std::uint64_t>(std::llround(bytes), 1);
}

double SizeDistribution::mean() const {
  double sum = 0;
  for (std::size_t point = 1; point < points_.size(); ++point) {
    sum += (points_[point].share - points_[point - 1].share) * (points_[point].bytes + points_[point - 1].bytes) / 2;
  }
  return std::max(sum, 1.0);
}

}  // namespace dsb::reader
