#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/network.hpp"

/// ns-2 movement files, as setdest, BonnMotion and SUMO write them.
namespace dsb::reader {

using model::Time;

struct Move {
  std::optional<Time> time;                  ///< None for the position at the start.
  double model::Position::* axis = nullptr;  ///< A jump sets this coordinate to `coordinate`. None for `setdest`.
  double coordinate = 0;
  double to_x = 0;
  double to_y = 0;
  double speed_mps = 0;
};

/// Each node's moves, in the order of their times, by its number in the file.
using Movements = std::map<std::uint32_t, std::vector<Move>>;

/// Takes decoded text. Throws InputError.
Movements parse_movements(std::string_view text, const std::string& name);

/// `start` is where the node is if the file does not say. Without either, it waits where it first appears.
std::vector<model::Waypoint> trace_path(const std::vector<Move>& moves, std::optional<model::Position> start);

}  // namespace dsb::reader
