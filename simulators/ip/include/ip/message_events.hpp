#pragma once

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
    if (recording_) times_.push(time);
  }

  // A cell does not say beforehand when a packet will leave it, and nor does a link that holds one back.
  void enter_cell() { ++in_cells_; }
  void leave_cell() { --in_cells_; }

  /// `next_event` is the engine's first of any kind.
  model::Time first(model::Time next_event) {
    while (!times_.empty() && times_.top() < next_event) times_.pop();
    if (!recording_ || in_cells_ != 0) return next_event;
    return times_.empty() ? model::never : times_.top();
  }

 private:
  bool recording_;
  std::uint64_t in_cells_ = 0;
  std::priority_queue<model::Time, std::vector<model::Time>, std::greater<>> times_;
};

}  // namespace dsb::ip
