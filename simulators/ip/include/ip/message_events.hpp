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
  explicit MessageEvents(bool recording) : recording_(recording) {}

  void begin_recording() { recording_ = true; }

  void add(model::Time time) {
    if (!recording_) return;
    if (ascending_.empty() || time > ascending_.back()) {
      ascending_.push_back(time);
    } else if (time < ascending_.back()) {
      others_.push(time);
    }
  }

  // A cell does not say beforehand when a packet will leave it, and nor does a link that holds one back.
  void begin_wait() { ++waiting_; }
  void end_wait() { --waiting_; }

  /// `next_event` is the engine's first of any kind.
  model::Time first(model::Time next_event) {
    while (!ascending_.empty() && ascending_.front() < next_event) ascending_.pop_front();
    while (!others_.empty() && others_.top() < next_event) others_.pop();
    if (!recording_ || waiting_ != 0) return next_event;
    return std::min(ascending_.empty() ? model::never : ascending_.front(),
                    others_.empty() ? model::never : others_.top());
  }

 private:
  bool recording_;
  std::uint64_t waiting_ = 0;
  std::deque<model::Time> ascending_;  // A burst comes in order, and needs no heap.
  std::priority_queue<model::Time, std::vector<model::Time>, std::greater<>> others_;
};

}  // namespace dsb::ip
