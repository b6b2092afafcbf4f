#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <queue>
#include <vector>

#include "model/time.hpp"

namespace dsb::ip {

/// When an engine's events that concern messages are due. Until the first, no application can hear from it, however
/// busy it is, and so the other engines need not keep in step with it.
class MessageEvents {
 public:
  /// An engine that has no use for the times keeps no record.
  void begin_recording() { recording_ = true; }
  void stop_recording() { recording_ = false; }

  void add(model::Time time) {
    if (recording_) events_.add(time);
  }

  /// For a packet's arrival at a router, which counts as later by the grace: no application hears of it until it has
  /// crossed another link, or until the notice of its loss is due.
  void add_transit(model::Time time) {
    if (recording_) transits_.add(time);
  }
  /// A router has a packet. False if it was not added as a transit.
  bool end_transit(model::Time now) {
    if (transits_.first_from(now) != now) return false;
    transits_.remove_first();
    return true;
  }
  void limit_grace(model::Time most) { grace_ = std::min(grace_, most); }

  // A cell does not say beforehand when a packet will leave it, and nor does a link that holds one back.
  void begin_wait() { ++waiting_; }
  void end_wait() { --waiting_; }

  /// `next_event` is the engine's first of any kind.
  model::Time first(model::Time next_event) {
    const model::Time first =
        std::min(events_.first_from(next_event), model::after(transits_.first_from(next_event), grace_));
    return !recording_ || waiting_ != 0 ? next_event : first;
  }

 private:
  class Times {
   public:
    void add(model::Time time) {
      if (ascending_.empty() || time >= ascending_.back()) {
        ascending_.push_back(time);
      } else {
        others_.push(time);
      }
    }

    /// Forgets those before `time`.
    model::Time first_from(model::Time time) {
      while (!ascending_.empty() && ascending_.front() < time) ascending_.pop_front();
      while (!others_.empty() && others_.top() < time) others_.pop();
      return std::min(ascending_.empty() ? model::never : ascending_.front(),
                      others_.empty() ? model::never : others_.top());
    }

    void remove_first() {
      const bool is_ascending = others_.empty() || (!ascending_.empty() && ascending_.front() <= others_.top());
      is_ascending ? ascending_.pop_front() : others_.pop();
    }

   private:
    std::deque<model::Time> ascending_;  // A burst comes in order, and needs no heap.
    std::priority_queue<model::Time, std::vector<model::Time>, std::greater<>> others_;
  };

  bool recording_ = false;
  std::uint64_t waiting_ = 0;
  model::Time grace_ = model::never;
  Times events_;
  Times transits_;
};

}  // namespace dsb::ip
