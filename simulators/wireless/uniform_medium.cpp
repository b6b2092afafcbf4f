// When every radio hears the same, all backoff counters stop and start together. One count of the idle slots so far
// then stands for them all, and a counter is just the count at which it runs out.
#include <algorithm>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "wireless/medium.hpp"

namespace dsb::wireless {
namespace {

class UniformMedium final : public Medium {
 public:
  explicit UniformMedium(std::size_t radios) : counters_(radios) {}

  void back_off(RadioIndex radio, std::uint32_t slots, Time now) override {
    Counter& counter = counters_[radio];
    counter.due = idle_slots_ + slots;
    counter.from = after(now, difs);
    if (on_air_ == 0 && counter.from > counting_from_ && !counter.late) {
      counter.late = true;
      late_.push_back(radio);
    }
  }

  void contend(RadioIndex radio) override {
    Counter& counter = counters_[radio];
    counter.contending = true;
    if (!counter.late) in_step_.emplace(counter.due, radio);
  }

  [[nodiscard]] Access next_access() const override {
    if (!committed_.empty()) return *std::min_element(committed_.begin(), committed_.end());
    if (on_air_ > 0) return {};
    Access first = in_step_.empty() ? Access{} : access_of(in_step_.top().second);
    for (const RadioIndex radio : late_) {
      if (counters_[radio].contending) first = std::min(first, access_of(radio));
    }
    return first;
  }

  void grant(RadioIndex radio) override {
    counters_[radio].contending = false;
    if (!committed_.empty()) {
      std::erase_if(committed_, [radio](const Access& access) { return access.radio == radio; });
    } else if (!counters_[radio].late) {
      in_step_.pop();
    }
  }

  void begin(const Frame& /*frame*/, Time now) override {
    collided_ = on_air_++ > 0;
    if (!collided_ && after(now, detection_time) > counting_from_) stop_counting(now);
  }

  bool end(const Frame& frame, Time now) override {
    --on_air_;
    if (!collided_) {
      reserved_until_ = after(now, frame.reservation);
      reserved_for_ = {frame.transmitter, frame.receiver};
    }
    counting_from_ = after(std::max(now, reserved_until_), difs);
    return !collided_;
  }

  [[nodiscard]] bool has_slots_left(RadioIndex radio, Time now) const override {
    return counters_[radio].due > idle_slots_ && (on_air_ > 0 || access_of(radio).time > now);
  }

  [[nodiscard]] bool senses_carrier(RadioIndex /*radio*/) const override { return on_air_ > 0; }

  [[nodiscard]] bool is_reserved(RadioIndex radio, Time now) const override {
    return now < reserved_until_ && radio != reserved_for_.first && radio != reserved_for_.second;
  }

 private:
  struct Counter {
    std::int64_t due = 0;  ///< The value of `idle_slots_` at which it runs out.
    Time from{};
    bool late = false;  ///< It started counting after the others, in this idle period.
    bool contending = false;
  };
  using Due = std::pair<std::int64_t, RadioIndex>;

  [[nodiscard]] Access access_of(RadioIndex radio) const {
    const Counter& counter = counters_[radio];
    return {after(std::max(counter.from, counting_from_), (counter.due - idle_slots_) * slot), radio};
  }

  /// A radio whose backoff runs out before it notices the frame transmits all the same.
  bool commit_if_due(RadioIndex radio, Time now) {
    const Access access = access_of(radio);
    if (access.time >= after(now, detection_time)) return false;
    committed_.push_back(access);
    return true;
  }

  void stop_counting(Time now) {
    while (!in_step_.empty() && commit_if_due(in_step_.top().second, now)) in_step_.pop();
    const std::int64_t counted = slots_before_noticing(counting_from_, now);
    for (const RadioIndex radio : late_) {
      Counter& counter = counters_[radio];
      const bool waits = counter.contending && !commit_if_due(radio, now);
      counter.due += counted - slots_before_noticing(counter.from, now);
      counter.late = false;
      if (waits) in_step_.emplace(counter.due, radio);
    }
    late_.clear();
    idle_slots_ += counted;
  }

  std::vector<Counter> counters_;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> in_step_;  ///< The contenders that are not late.
  std::vector<RadioIndex> late_;
  std::vector<Access> committed_;
  std::int64_t idle_slots_ = 0;  ///< Up to `counting_from_`.
  Time counting_from_{};
  std::uint32_t on_air_ = 0;
  bool collided_ = false;
  Time reserved_until_{};
  std::pair<RadioIndex, RadioIndex> reserved_for_;
};

}  // namespace

std::unique_ptr<Medium> make_uniform_medium(std::size_t radios) { return std::make_unique<UniformMedium>(radios); }

}  // namespace dsb::wireless
