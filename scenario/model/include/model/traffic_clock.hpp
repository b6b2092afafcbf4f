#pragma once

#include <cstdint>

#include "model/network.hpp"
#include "model/random.hpp"

namespace dsb::model {

/// When a flow's application acts, for every pattern but bulk. Every engine keeps to this schedule.
class TrafficClock {
 public:
  TrafficClock(const Behaviour& behaviour, Time start, RandomStream random)
      : behaviour_(&behaviour), origin_(start), random_(random) {}

  /// When a constant-rate or on-off source that has sent `bytes` sends again. The rate's clock stands still while the
  /// source is off. `bytes` must not fall from call to call.
  Time next_packet(std::uint64_t bytes);

  Time think() { return draw(behaviour_->think); }

 private:
  Time draw(Time mean);

  const Behaviour* behaviour_;
  Time origin_;        // The start, put off by every silence so far.
  Time on_until_{-1};  // By the rate's clock; negative until the first period is drawn.
  RandomStream random_;
};

inline Time TrafficClock::draw(Time mean) {
  if (!behaviour_->exponential) return mean;
  const double nanoseconds = random_.exponential(static_cast<double>(mean.count()));
  return nanoseconds < 0x1p63 ? Time{static_cast<std::int64_t>(nanoseconds)} : never;
}

inline Time TrafficClock::next_packet(std::uint64_t bytes) {
  const Time active = transmission_time(bytes, behaviour_->rate_bps);
  if (behaviour_->pattern != Pattern::on_off || active == never) return after(origin_, active);
  if (!behaviour_->exponential) {
    const std::int64_t silences = active / behaviour_->on;
    if (silences > 0 && behaviour_->off > never / silences) return never;
    return after(after(origin_, active), silences * behaviour_->off);
  }
  if (on_until_ < Time{}) on_until_ = draw(behaviour_->on);
  for (; on_until_ <= active && origin_ != never; on_until_ = after(on_until_, draw(behaviour_->on))) {
    origin_ = after(origin_, draw(behaviour_->off));
  }
  return after(origin_, active);
}

}  // namespace dsb::model
