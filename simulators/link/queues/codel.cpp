#include <cmath>

#include "link/queue_discipline.hpp"

namespace dsb::link {
namespace {

/// Controlled Delay (RFC 8289).
class Codel final : public QueueDiscipline {
 public:
  explicit Codel(const Setup& setup)
      : target_(setup.model.time("target")),
        interval_(setup.model.time("interval")),
        full_transmission_(model::transmission_time(full_packet_bytes, setup.rate_bps)) {}

  Verdict on_departure(const Departure& departure) override {
    const auto [now, sojourn] = departure;
    // The RFC spares a packet with at most one behind it. Those are not known yet, so the backlog ahead stands in.
    if (sojourn < target_ || sojourn <= full_transmission_) {
      above_target_until_ = never;
      dropping_ = false;
      return Verdict::pass;
    }
    if (above_target_until_ == never) above_target_until_ = after(now, interval_);
    if (now < (dropping_ ? next_drop_ : above_target_until_)) return Verdict::pass;
    if (dropping_) {
      ++count_;
      next_drop_ = next_drop_after(next_drop_);
      return Verdict::drop;
    }
    // Soon after the last episode, resume at the rate that controlled the queue then.
    const std::uint64_t last_episode = count_ - count_on_entry_;
    count_ = last_episode > 1 && (now - next_drop_) / 16 < interval_ ? last_episode : 1;
    count_on_entry_ = count_;
    next_drop_ = next_drop_after(now);
    dropping_ = true;
    return Verdict::drop;
  }

 private:
  static constexpr std::uint16_t full_packet_bytes = 1500;

  [[nodiscard]] Time next_drop_after(Time time) const {
    const double spacing = static_cast<double>(interval_.count()) / std::sqrt(static_cast<double>(count_));
    return count_ == 1 ? after(time, interval_) : after(time, Time{static_cast<std::int64_t>(spacing)});
  }

  Time target_;
  Time interval_;
  Time full_transmission_;
  Time above_target_until_ = never;
  Time next_drop_{};
  std::uint64_t count_ = 0;
  std::uint64_t count_on_entry_ = 0;
  bool dropping_ = false;
};

}  // namespace

std::unique_ptr<QueueDiscipline> make_codel(const QueueDiscipline::Setup& setup) {
  return std::make_unique<Codel>(setup);
}

}  // namespace dsb::link
