#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "model/network.hpp"
#include "model/random.hpp"

namespace dsb::wireless {

/// Where a radio is over time. It costs no events: legs are worked out when a position is asked for.
class Track {
 public:
  Track(const model::Radio& radio, model::RandomStream random);

  [[nodiscard]] bool has_position() const { return wandering_ || !path_.empty(); }
  [[nodiscard]] bool moves() const { return wandering_ || path_.size() > 1; }

  /// Needs a position. `time` never falls from one call to the next.
  model::Position at(model::Time time);

 private:
  model::Waypoint next_waypoint();
  model::Position random_place();

  std::vector<model::Waypoint> path_;
  std::optional<model::RandomWaypoint> wandering_;
  model::RandomStream random_;
  std::size_t legs_ = 0;
  model::Waypoint from_;
  model::Waypoint to_;
};

}  // namespace dsb::wireless
