#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "model/network.hpp"
#include "model/random.hpp"

namespace dsb::model {

/// Where a radio is over time. It costs no events: legs are worked out when a position is asked for.
class Track {
 public:
  Track(const Radio& radio, RandomStream random);

  [[nodiscard]] bool has_position() const { return wandering_ || !path_.empty(); }
  [[nodiscard]] bool moves() const { return wandering_ || path_.size() > 1; }

  /// Without a position it is at the origin. `time` never falls from one call to the next.
  Position at(Time time) { return time < resting_until_ ? from_.position : find(time); }

  /// Until when it is sure to be within `metres` of where it was at `time`, which `at` was last asked for.
  [[nodiscard]] Time stays_within(double metres, Time time) const;

  /// From now on it rests here.
  void place(const Position& position);

 private:
  Position find(Time time);
  Waypoint next_waypoint();
  Position random_place();

  Time resting_until_{};
  Waypoint from_;
  Waypoint to_;
  std::vector<Waypoint> path_;
  std::optional<RandomWaypoint> wandering_;
  RandomStream random_;
  std::size_t legs_ = 0;
};

/// The same in every federate and engine.
Track track_of(const Network& network, const Radio& radio);

}  // namespace dsb::model
