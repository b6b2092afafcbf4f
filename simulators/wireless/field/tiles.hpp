#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "model/network.hpp"

namespace dsb::wireless {

/// Cuts the ground into numbered squares. The numbers repeat in both directions, so a field needs no bounds. Tiles that
/// share a number only cost their radios some needless tests of distance.
class Tiles {
 public:
  /// No search goes further than `reach_m`. `area` holds most of the `radios`.
  Tiles(double reach_m, const model::Area& area, std::size_t radios) : side_(std::max(reach_m / 2, 1.0)) {
    // A search must not meet one number twice.
    constexpr double widest_search = 8;
    const double least = std::max(widest_search, std::sqrt(static_cast<double>(radios)));
    const auto count_for = [&](double metres) {
      return std::bit_ceil(static_cast<std::uint32_t>(std::clamp(metres / side_ + 1, least, 65536.0)));
    };
    columns_ = count_for(area.east - area.west);
    rows_ = count_for(area.north - area.south);
    while (static_cast<double>(columns_) * rows_ > 64 * least * least) (columns_ > rows_ ? columns_ : rows_) /= 2;
  }

  [[nodiscard]] std::uint32_t count() const { return columns_ * rows_; }
  /// How far a radio may stray from its tile, and still be found in it.
  [[nodiscard]] double margin_m() const { return side_ / 8; }
  [[nodiscard]] std::uint32_t at(const model::Position& place) const { return number(line(place.x), line(place.y)); }

  /// Calls `visit(tile)` for each that may have a radio within `metres` of a place.
  void for_each_near(const model::Position& place, double metres, const auto& visit) const {
    // The extra hundredth is for rounding.
    const double radius = metres + 1.01 * margin_m();
    for (std::int64_t row = line(place.y - radius); row <= line(place.y + radius); ++row) {
      const double south = static_cast<double>(row) * side_;
      const double rise = std::max({south - place.y, place.y - south - side_, 0.0});
      const double run = std::sqrt(std::max(radius * radius - rise * rise, 0.0));
      const std::int64_t last = line(place.x + run);
      for (std::int64_t column = line(place.x - run); column <= last; ++column) visit(number(column, row));
    }
  }

 private:
  [[nodiscard]] std::int64_t line(double metres) const { return static_cast<std::int64_t>(std::floor(metres / side_)); }
  [[nodiscard]] std::uint32_t number(std::int64_t column, std::int64_t row) const {
    return (static_cast<std::uint32_t>(row) & (rows_ - 1)) * columns_ +
           (static_cast<std::uint32_t>(column) & (columns_ - 1));
  }

  double side_;
  std::uint32_t columns_;
  std::uint32_t rows_;
};

}  // namespace dsb::wireless
