#include <algorithm>

#include "link/queue_discipline.hpp"

namespace dsb::link {
namespace {

/// BLUE (Feng, Shin, Kandlur and Saha, 2002): an overflow raises the chance of a drop, and an idle link lowers it.
class Blue final : public QueueDiscipline {
 public:
  explicit Blue(const Setup& setup)
      : increment_(setup.model.number("increment")),
        decrement_(setup.model.number("decrement")),
        freeze_time_(setup.model.time("freeze_time")),
        random_(setup.random) {}

  Verdict on_arrival(const Arrival& arrival) override {
    if (arrival.full) adjust(arrival.now, increment_);
    if (arrival.idle_for > Time{0}) adjust(arrival.now, -decrement_);
    return random_.uniform() < chance_ ? Verdict::drop : Verdict::pass;
  }

 private:
  void adjust(Time time, double change) {
    if (time < frozen_until_) return;
    chance_ = std::clamp(chance_ + change, 0.0, 1.0);
    frozen_until_ = after(time, freeze_time_);
  }

  double increment_;
  double decrement_;
  Time freeze_time_;
  model::RandomStream random_;
  double chance_ = 0;
  Time frozen_until_{};
};

}  // namespace

std::unique_ptr<QueueDiscipline> make_blue(const QueueDiscipline::Setup& setup) {
  return std::make_unique<Blue>(setup);
}

}  // namespace dsb::link
