#include "model/track.hpp"

#include <algorithm>
#include <cmath>

#include "model/field.hpp"
#include "model/portable_math.hpp"
#include "model/propagation.hpp"

namespace dsb::model {
namespace {

/// The least time that a leg takes, so that time passes even in a tiny area at a high speed.
constexpr Time shortest_leg = std::chrono::milliseconds(1);

Time travel_time(const Position& from, const Position& to, double speed_mps) {
  const double nanoseconds = 1e9 * math::hypot(to.x - from.x, to.y - from.y) / speed_mps;
  if (!(nanoseconds < static_cast<double>(never.count()))) return never;
  return std::max(shortest_leg, Time{static_cast<std::int64_t>(nanoseconds)});
}

}  // namespace

Track::Track(const Radio& radio, RandomStream random)
    : path_(radio.path), wandering_(radio.random_waypoint), random_(random) {
  if (has_position()) to_.position = path_.empty() ? random_place() : path_.front().position;
  from_ = to_;
}

Position Track::find(Time time) {
  while (time >= to_.time && to_.time != never) {
    from_ = to_;
    to_ = next_waypoint();
    ++legs_;
    if (squared_distance(from_.position, to_.position) == 0) resting_until_ = to_.time;
  }
  const double done =
      static_cast<double>((time - from_.time).count()) / static_cast<double>((to_.time - from_.time).count());
  const auto between = [done](double from, double to) { return from + done * (to - from); };
  return {between(from_.position.x, to_.position.x), between(from_.position.y, to_.position.y),
          between(from_.position.z, to_.position.z)};
}

Time Track::stays_within(double metres, Time time) const {
  const double length = std::sqrt(squared_distance(from_.position, to_.position));
  if (length <= metres) return to_.time;
  const double nanoseconds = metres / length * static_cast<double>((to_.time - from_.time).count());
  if (nanoseconds >= static_cast<double>((to_.time - time).count())) return to_.time;
  return time + Time{std::max<std::int64_t>(1, static_cast<std::int64_t>(nanoseconds))};
}

void Track::place(const Position& position) { *this = Track({0, {{Time{}, position}}, {}}, {}); }

Waypoint Track::next_waypoint() {
  if (!wandering_) return legs_ < path_.size() ? path_[legs_] : Waypoint{never, from_.position};
  if (legs_ % 2 == 0) return {after(from_.time, wandering_->pause), from_.position};
  const Position place = random_place();
  const double speed = std::lerp(wandering_->min_speed_mps, wandering_->max_speed_mps, random_.uniform());
  return {after(from_.time, travel_time(from_.position, place, speed)), place};
}

Position Track::random_place() {
  return {wandering_->width_m * random_.uniform(), wandering_->height_m * random_.uniform(), from_.position.z};
}

Track track_of(const Network& network, const Radio& radio) {
  return {radio, {network.seed, Purpose::mobility, static_cast<std::uint64_t>(id_of(network, radio))}};
}

}  // namespace dsb::model
