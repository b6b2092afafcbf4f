#include "wireless/power_table.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace dsb::wireless {
namespace {

/// Keeping every pair's power takes 32 MiB at this size.
constexpr std::size_t most_radios_kept = 2048;

}  // namespace

PowerTable::PowerTable(const model::Cell& cell, const model::Network& network)
    : budget_(cell.options), powers_(cell.radios.size()), keeps_powers_(cell.radios.size() <= most_radios_kept) {
  for (const model::Radio& radio : cell.radios) {
    tracks_.push_back(model::track_of(network, radio));
    if (tracks_.back().moves()) keeps_powers_ = false;
  }
}

const std::vector<double>& PowerTable::radiate(RadioIndex transmitter, Time now) {
  on_air_.push_back(transmitter);
  std::vector<double>& powers = powers_[transmitter];
  if (!powers.empty()) return powers;
  if (!spare_.empty()) {
    powers = std::move(spare_.back());
    spare_.pop_back();
  }
  powers.assign(tracks_.size(), budget_.nearby());
  if (tracks_[transmitter].has_position()) {
    const model::Position origin = tracks_[transmitter].at(now);
    for (std::size_t radio = 0; radio < tracks_.size(); ++radio) {
      if (tracks_[radio].has_position()) powers[radio] = budget_.received(origin, tracks_[radio].at(now));
    }
  }
  powers[transmitter] = 0;
  return powers;
}

void PowerTable::move(RadioIndex radio, const model::Position& position) {
  tracks_[radio].place(position);
  if (!std::exchange(keeps_powers_, false)) return;
  for (RadioIndex transmitter = 0; transmitter < powers_.size(); ++transmitter) {
    if (std::ranges::find(on_air_, transmitter) == on_air_.end()) powers_[transmitter] = {};
  }
}

const std::vector<double>& PowerTable::silence(RadioIndex transmitter) {
  std::erase(on_air_, transmitter);
  if (!keeps_powers_) spare_.push_back(std::exchange(powers_[transmitter], {}));
  // Summed afresh, because subtracting would leave a residue of rounding.
  totals_.assign(tracks_.size(), 0);
  for (const RadioIndex other : on_air_) {
    std::transform(totals_.begin(), totals_.end(), powers_[other].begin(), totals_.begin(), std::plus<>());
  }
  return totals_;
}

}  // namespace dsb::wireless
