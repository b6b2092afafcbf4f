#include "traffic.hpp"

namespace dsb::sim {

Time TrafficClock::draw(Time mean) {
  if (!behaviour_->exponential) return mean;
  const double nanoseconds = random_.exponential(static_cast<double>(mean.count()));
  return nanoseconds < 0x1p63 ? Time{static_cast<std::int64_t>(nanoseconds)} : never;
}

Time TrafficClock::next_packet(std::uint64_t bytes) {
  const Time active = model::transmission_time(bytes, behaviour_->rate_bps);
  if (behaviour_->pattern != model::Pattern::on_off || active == never) return after(origin_, active);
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

}  // namespace dsb::sim
