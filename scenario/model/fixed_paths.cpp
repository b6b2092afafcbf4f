#include "model/fixed_paths.hpp"

#include <algorithm>

#include "model/field.hpp"
#include "model/track.hpp"

namespace dsb::model {

FixedPaths::FixedPaths(const Cell& cell, const Network& network)
    : propagation_(cell, network.seed),
      range_m_(distance_at(cell, reliable_dbm(cell))),
      least_gain_(from_decibels(reliable_dbm(cell) - cell.options.transmit_power_dbm + cell.options.reference_loss_db)),
      next_hops_(cell.radios.size()) {
  for (std::uint32_t radio = 0; radio < cell.radios.size(); ++radio) {
    ids_.push_back(id_of(network, cell.radios[radio]));
    places_.push_back(track_of(network, cell.radios[radio]).at(Time{}));
    squares_[square_of(radio)].push_back(radio);
  }
}

std::uint32_t FixedPaths::next_hop(std::uint32_t from, std::uint32_t to) {
  if (next_hops_[to].empty()) next_hops_[to] = search_from(to);
  return next_hops_[to][from];
}

FixedPaths::Square FixedPaths::square_of(std::uint32_t radio) const {
  const double side = std::max(range_m_, 1.0);
  return {static_cast<std::int64_t>(std::floor(places_[radio].x / side)),
          static_cast<std::int64_t>(std::floor(places_[radio].y / side))};
}

bool FixedPaths::are_joined(std::uint32_t one, std::uint32_t other) const {
  const double metres = std::sqrt(squared_distance(places_[one], places_[other]));
  if (range_m_ == 0 || metres > range_m_) return false;
  if (!propagation_.has_shadowing()) return true;
  const double shadowing = propagation_.shadowing_gain(ids_[one], places_[one], ids_[other], places_[other]);
  return propagation_.path_gain(metres) * shadowing >= least_gain_;
}

// Breadth first. A radio that is found leaves its square, so a dense cell costs no more than a sparse one.
std::vector<std::uint32_t> FixedPaths::search_from(std::uint32_t destination) const {
  std::vector<std::uint32_t> next_hops(places_.size(), no_path);
  auto unreached = squares_;
  std::erase(unreached[square_of(destination)], destination);
  next_hops[destination] = destination;
  std::vector<std::uint32_t> reached{destination};
  for (std::size_t done = 0; done < reached.size(); ++done) {
    const std::uint32_t nearer = reached[done];
    const auto [column, row] = square_of(nearer);
    for (int around = 0; around < 9; ++around) {
      const auto square = unreached.find({column + around / 3 - 1, row + around % 3 - 1});
      if (square == unreached.end()) continue;
      std::erase_if(square->second, [&](std::uint32_t radio) {
        if (!are_joined(nearer, radio)) return false;
        next_hops[radio] = nearer;
        reached.push_back(radio);
        return true;
      });
    }
  }
  return next_hops;
}

}  // namespace dsb::model
