#pragma once

#include <cstdint>

#include "common/event.hpp"
#include "schemas/random.hpp"

namespace dsb::sim {

/// When a flow's application acts, for every pattern but bulk.
class TrafficClock {
 public:
  TrafficClock(const model::Behaviour& behaviour, Time start, model::RandomStream random)
      : behaviour_(&behaviour), origin_(start), random_(random) {}

  /// When a constant-rate or on-off source that has sent `bytes` sends again. The rate's clock stands still while the
  /// source is off. `bytes` must not fall from call to call.
  Time next_packet(std::uint64_t bytes);

  Time think() { return draw(behaviour_->think); }

 private:
  Time draw(Time mean);

  const model::Behaviour* behaviour_;
  Time origin_;        // The start, put off by every silence so far.
  Time on_until_{-1};  // By the rate's clock; negative until the first period is drawn.
  model::RandomStream random_;
};

}  // namespace dsb::sim
