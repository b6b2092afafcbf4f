#pragma once

#include <cmath>
#include <cstdint>

#include "model/model_choice.hpp"

namespace dsb::link {

/// When Controlled Delay (RFC 8289) drops from one queue.
class CodelLaw {
 public:
  static constexpr std::uint16_t full_packet_bytes = 1500;

  struct Options {
    explicit Options(const model::ModelChoice& model)
        : target(model.time("target")), interval(model.time("interval")) {}

    model::Time target;
    model::Time interval;
  };

  /// For each packet that reaches the head of the queue.
  bool drops(const Options& options, model::Time now, model::Time sojourn, bool nearly_empty) {
    if (sojourn < options.target || nearly_empty) {
      above_target_until_ = model::never;
      dropping_ = false;
      return false;
    }
    if (above_target_until_ == model::never) above_target_until_ = model::after(now, options.interval);
    if (now < (dropping_ ? next_drop_ : above_target_until_)) return false;
    if (dropping_) {
      ++count_;
      next_drop_ = next_drop_after(next_drop_, options.interval);
      return true;
    }
    // Soon after the last episode, resume at the rate that controlled the queue then.
    const std::uint64_t last_episode = count_ - count_on_entry_;
    count_ = last_episode > 1 && (now - next_drop_) / 16 < options.interval ? last_episode : 1;
    count_on_entry_ = count_;
    next_drop_ = next_drop_after(now, options.interval);
    dropping_ = true;
    return true;
  }

 private:
  [[nodiscard]] model::Time next_drop_after(model::Time time, model::Time interval) const {
    const double spacing = static_cast<double>(interval.count()) / std::sqrt(static_cast<double>(count_));
    return model::after(time, count_ == 1 ? interval : model::Time{static_cast<std::int64_t>(spacing)});
  }

  model::Time above_target_until_ = model::never;
  model::Time next_drop_{};
  std::uint64_t count_ = 0;
  std::uint64_t count_on_entry_ = 0;
  bool dropping_ = false;
};

}  // namespace dsb::link
