#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "kernel/probe.hpp"

namespace dsb::link {

/// The counts of a traced link. A link settles a packet's fate ahead of time, and how far ahead depends on the split.
/// So the meter keeps each fate until its time has come.
class Meter {
 public:
  struct Change {
    model::Time time;
    std::uint16_t bytes = 0;  ///< Of a packet whose transmission starts.
    bool leaves_queue = false;
    bool is_drop = false;
    bool is_mark = false;

    bool operator>(const Change& other) const { return time > other.time; }
  };

  void add(const Change& change) { pending_.push(change); }

  /// When the link has settled what it can of a packet that was offered.
  void after_offer(model::Time now) {
    ++values_[model::link_trace::queue];
    apply_before(model::after(now, model::Time{1}));
    peak_ = std::max(peak_, values_[model::link_trace::queue]);
  }

  kernel::Reading read(model::Time time) {
    apply_before(time);
    values_[model::link_trace::peak_queue] = std::exchange(peak_, values_[model::link_trace::queue]);
    return {values_, !pending_.empty() || peak_ != values_[model::link_trace::peak_queue]};
  }

 private:
  void apply_before(model::Time time) {
    for (; !pending_.empty() && pending_.top().time < time; pending_.pop()) {
      const Change& change = pending_.top();
      values_[model::link_trace::queue] -= change.leaves_queue ? 1 : 0;
      values_[model::link_trace::bytes] += change.bytes;
      values_[model::link_trace::drops] += change.is_drop ? 1 : 0;
      values_[model::link_trace::marks] += change.is_mark ? 1 : 0;
    }
  }

  std::priority_queue<Change, std::vector<Change>, std::greater<>> pending_;
  model::TraceValues values_{};
  std::uint64_t peak_ = 0;  ///< Since the last reading.
};

}  // namespace dsb::link
