#include "link/active_queue.hpp"

#include <cmath>

namespace dsb::link {
namespace {

/// std::pow may round differently from one processor to the next.
double power(double base, std::uint64_t exponent) {
  double result = 1;
  for (; exponent != 0; exponent /= 2, base *= base) {
    if (exponent % 2 != 0) result *= base;
  }
  return result;
}

}  // namespace

bool Red::drops(std::uint32_t waiting, std::uint64_t idle_packets) {
  const double low = options_.red_min_threshold;
  const double high = options_.red_max_threshold;
  const double top_chance = options_.red_max_probability;
  average_ = average_ * power(1 - options_.red_weight, idle_packets + 1) + options_.red_weight * waiting;
  if (average_ < low || waiting <= 1) {
    since_drop_ = 0;
    return false;
  }
  const double chance = average_ < high ? top_chance * (average_ - low) / (high - low)
                                        : top_chance + (1 - top_chance) * (average_ - high) / high;
  // Raising the chance with each packet let through spaces the drops evenly.
  const double spent = static_cast<double>(since_drop_++) * chance;
  if (spent < 1 && random_.uniform() >= chance / (1 - spent)) return false;
  since_drop_ = 0;
  return true;
}

Time Codel::next_drop_after(Time time) const {
  const double spacing = static_cast<double>(interval_.count()) / std::sqrt(static_cast<double>(count_));
  return count_ == 1 ? after(time, interval_) : after(time, Time{static_cast<std::int64_t>(spacing)});
}

bool Codel::drops(Time dequeued_at, Time sojourn, bool nearly_empty) {
  if (sojourn < target_ || nearly_empty) {
    above_target_until_ = never;
    dropping_ = false;
    return false;
  }
  if (above_target_until_ == never) above_target_until_ = after(dequeued_at, interval_);
  if (dequeued_at < (dropping_ ? next_drop_ : above_target_until_)) return false;
  if (dropping_) {
    ++count_;
    next_drop_ = next_drop_after(next_drop_);
    return true;
  }
  // Soon after the last episode, resume at the rate that controlled the queue then.
  const std::uint64_t last_episode = count_ - count_on_entry_;
  count_ = last_episode > 1 && (dequeued_at - next_drop_) / 16 < interval_ ? last_episode : 1;
  count_on_entry_ = count_;
  next_drop_ = next_drop_after(dequeued_at);
  dropping_ = true;
  return true;
}

}  // namespace dsb::link
