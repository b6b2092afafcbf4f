#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "model/route_map.hpp"

namespace dsb::link {

using model::never;
using model::Time;

/// The changes of one direction of a link. Of simultaneous ones, the last that was added holds.
class Timetable {
 public:
  /// It is later than any time up to which changes have been taken.
  void add(const model::LinkChange& change) {
    changes_.insert(std::ranges::upper_bound(changes_, change.at, {}, &model::LinkChange::at), change);
    if (!change.up) return;
    const auto place = std::ranges::lower_bound(switches_, change.at, {}, &Switch::first);
    if (place == switches_.end() || place->first != change.at) {
      switches_.emplace(place, change.at, *change.up);
    } else {
      place->second = *change.up;
    }
  }

  /// The next change that is due by `time`, or null.
  const model::LinkChange* take(Time time) {
    return taken_ < changes_.size() && changes_[taken_].at <= time ? &changes_[taken_++] : nullptr;
  }

  /// The first time from `time` on at which the link is down, or never.
  [[nodiscard]] Time first_down(Time time) const {
    auto next = std::ranges::upper_bound(switches_, time, {}, &Switch::first);
    if (next != switches_.begin() && !std::prev(next)->second) return time;
    while (next != switches_.end() && next->second) ++next;
    return next == switches_.end() ? never : next->first;
  }

 private:
  using Switch = std::pair<Time, bool>;

  std::vector<model::LinkChange> changes_;
  std::size_t taken_ = 0;
  std::vector<Switch> switches_;  // Whether it is up from then on.
};

}  // namespace dsb::link
