#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "kernel/calendar.hpp"
#include "kernel/regions.hpp"

namespace dsb::kernel {

/// An engine's pending events: a calendar for each region. The regions take turns, each running a whole lookahead
/// window while its state is in cache. Every region sees its own events in order, which is all that the model can tell.
template <typename Payload>
class Agenda {
 public:
  explicit Agenda(Regions regions) : regions_(std::move(regions)) {
    calendars_.reserve(regions_.count);
    for (std::uint32_t region = 0; region < regions_.count; ++region)
      calendars_.emplace_back(workspace_, regions_.shape);
  }
  Agenda(const Agenda&) = delete;
  Agenda& operator=(const Agenda&) = delete;
  ~Agenda() = default;

  /// It lasts as long as the agenda.
  Lane<Payload> at(model::NodeIndex node) {
    const std::uint32_t place = regions_.of_node[node];
    return regions_.shape.lanes == 1 ? Lane<Payload>{&calendars_[place], 0} : Lane<Payload>{calendars_.data(), place};
  }

  [[nodiscard]] const CalendarShape& shape() const { return regions_.shape; }

  [[nodiscard]] Time next_time() const {
    Time next = never;
    for (const Calendar<Payload>& calendar : calendars_) next = std::min(next, calendar.next_time());
    return next;
  }

  /// False if it was interrupted.
  template <typename Handler, typename Prefetcher = NoPrefetch>
  bool run_until(Time limit, Handler&& handle, Prefetcher prefetch = {}) {
    for (Time begin = next_time(); begin < limit; begin = next_time()) {
      const Time end = std::min(limit, after(begin, regions_.lookahead));
      for (Calendar<Payload>& calendar : calendars_) calendar.skip_to(begin);
      for (Calendar<Payload>& calendar : calendars_) calendar.run_until(end, handle, prefetch);
      if (std::exchange(interrupted_, false)) return false;
    }
    return true;
  }

  /// From a handler: makes `run_until` return after it.
  void interrupt() {
    DSB_ASSERT(calendars_.size() == 1, "no region has run ahead of an interruption");
    calendars_.front().interrupt();
    interrupted_ = true;
  }

  template <typename Visitor>
  void for_each(Visitor&& visit) const {
    for (const Calendar<Payload>& calendar : calendars_) calendar.for_each(visit);
  }

  template <typename NewTarget>
  void retarget(NewTarget&& new_target) {
    for (Calendar<Payload>& calendar : calendars_) calendar.retarget(new_target);
  }

 private:
  Regions regions_;
  typename Calendar<Payload>::Workspace workspace_;
  std::vector<Calendar<Payload>> calendars_;
  bool interrupted_ = false;
};

}  // namespace dsb::kernel
