// The union bound on error events of 802.11a's convolutional code, with soft-decision decoding in white noise.
#include "wireless/error_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "model/portable_math.hpp"

namespace dsb::wireless {
namespace {

/// The distance spectrum of the (133, 171) code under one puncturing pattern.
struct Code {
  int period;  ///< Data bits in the pattern.
  int free_distance;
  std::array<double, 6> paths;  ///< Error paths at each distance from the free one, summed over the period.
};

constexpr Code one_half{1, 10, {11, 0, 38, 0, 193, 0}};
constexpr Code two_thirds{2, 6, {1, 16, 48, 158, 642, 2435}};
constexpr Code three_quarters{3, 5, {8, 31, 160, 892, 4512, 23297}};

/// A Gray-coded constellation, seen as a binary channel between nearest neighbours.
struct Modulation {
  double energy;      ///< Half the distance between neighbours, squared, over the mean symbol energy.
  double neighbours;  ///< How many nearest neighbours differ in a given bit, on average.
};

constexpr Modulation bpsk{1, 1};
constexpr Modulation qpsk{1.0 / 2, 1};
constexpr Modulation qam16{1.0 / 10, 3.0 / 4};
constexpr Modulation qam64{1.0 / 42, 7.0 / 12};

struct Scheme {
  Modulation modulation;
  Code code;
};

constexpr std::array<Scheme, model::radio_rates_mbps.size()> schemes{{{bpsk, one_half},
                                                                      {bpsk, three_quarters},
                                                                      {qpsk, one_half},
                                                                      {qpsk, three_quarters},
                                                                      {qam16, one_half},
                                                                      {qam16, three_quarters},
                                                                      {qam64, two_thirds},
                                                                      {qam64, three_quarters}}};

/// The tables go by energy per coded bit over noise, which puts every rate on the same scale.
constexpr double energy_step = 1.0 / 256;
/// From here on the bound is below 1e-13 for every code.
constexpr double error_free_energy = 6;
constexpr auto table_size = static_cast<std::size_t>(error_free_energy / energy_step) + 1;

double union_bound(const Scheme& scheme, double energy) {
  double events = 0;
  int distance = scheme.code.free_distance;
  for (const double paths : scheme.code.paths) {
    events += paths * model::math::pow(scheme.modulation.neighbours, distance) *
              model::math::erfc(std::sqrt(distance * energy)) / 2;
    ++distance;
  }
  return std::min(1.0, events / scheme.code.period);
}

using Table = std::array<double, table_size>;

Table tabulate(const Scheme& scheme) {
  Table table{};
  for (std::size_t row = 0; row < table_size; ++row) {
    table[row] = union_bound(scheme, static_cast<double>(row) * energy_step);
  }
  return table;
}

/// A table takes milliseconds to make, and most runs need one or two.
template <std::size_t Index>
const Table& table_of() {
  static const Table table = tabulate(schemes[Index]);
  return table;
}

constexpr std::array<const Table& (*)(), schemes.size()> tables{table_of<0>, table_of<1>, table_of<2>, table_of<3>,
                                                                table_of<4>, table_of<5>, table_of<6>, table_of<7>};

}  // namespace

double errors_per_bit(Rate rate, double sinr) {
  const auto index = static_cast<std::size_t>(rate);
  const double energy = sinr * schemes[index].modulation.energy;
  if (!(energy < error_free_energy)) return 0;
  const Table& table = tables[index]();
  const double place = energy / energy_step;
  const auto row = static_cast<std::size_t>(place);
  return std::lerp(table[row], table[row + 1], place - static_cast<double>(row));
}

}  // namespace dsb::wireless
