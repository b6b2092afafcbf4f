#include "wireless/track.hpp"

#include <algorithm>
#include <cmath>

#include "model/portable_math.hpp"

namespace dsb::wireless {
namespace {

using model::Time;

/// The least time that a leg takes, so that time passes even in a tiny area at a high speed.
constexpr Time shortest_leg = std::chrono::milliseconds(1);

Time travel_time(const model::Position& from, const model::Position& to, double speed_mps) {
  const double nanoseconds = 1e9 * model::math::hypot(to.x - from.x, to.y - from.y) / speed_mps;
  if (!(nanoseconds < static_cast<double>(model::never.count()))) return model::never;
  return std::max(shortest_leg, Time{static_cast<std::int64_t>(nanoseconds)});
}

}  // namespace

Track::Track(const model::Radio& radio, model::RandomStream random)
    : path_(radio.path), wandering_(radio.random_waypoint), random_(random) {
  if (!has_position()) return;
  to_.position = path_.empty() ? random_place() : path_.front().position;
  from_ = to_;
}

model::Position Track::at(Time time) {
  while (time >= to_.time && to_.time != model::never) {
    from_ = to_;
    to_ = next_waypoint();
    ++legs_;
  }
  const double done =
      static_cast<double>((time - from_.time).count()) / static_cast<double>((to_.time - from_.time).count());
  const auto between = [done](double from, double to) { return from + done * (to - from); };
  return {between(from_.position.x, to_.position.x), between(from_.position.y, to_.position.y),
          between(from_.position.z, to_.position.z)};
}

model::Waypoint Track::next_waypoint() {
  if (!wandering_) return legs_ < path_.size() ? path_[legs_] : model::Waypoint{model::never, from_.position};
  if (legs_ % 2 == 0) return {model::after(from_.time, wandering_->pause), from_.position};
  const model::Position place = random_place();
  const double speed = std::lerp(wandering_->min_speed_mps, wandering_->max_speed_mps, random_.uniform());
  return {model::after(from_.time, travel_time(from_.position, place, speed)), place};
}

model::Position Track::random_place() {
  return {wandering_->width_m * random_.uniform(), wandering_->height_m * random_.uniform(), from_.position.z};
}

}  // namespace dsb::wireless
