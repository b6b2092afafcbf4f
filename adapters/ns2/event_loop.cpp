// SPDX-License-Identifier: GPL-2.0-only
#include "event_loop.hpp"

#include <algorithm>

namespace dsb::ns2_adapter {
namespace {

/// ns-2 keeps these for its schedulers, and the script may have chosen any of them.
struct Protected : Scheduler {
  static constexpr double Scheduler::* clock = &Protected::clock_;
  static constexpr int Scheduler::* halted = &Protected::halted_;
  static constexpr void (Scheduler::*dispatch_at)(Event*, double) = &Protected::dispatch;
};

struct ProtectedCalendar : CalendarScheduler {
  static constexpr unsigned long CalendarScheduler::* searches = &ProtectedCalendar::head_search_;
  static constexpr double CalendarScheduler::* bucket_seconds = &ProtectedCalendar::width_;
};

/// Looks at the time of a scheduler's next event.
class NextEvent {
 public:
  explicit NextEvent(Scheduler& scheduler)
      : scheduler_(&scheduler), calendar_(dynamic_cast<CalendarScheduler*>(&scheduler)) {}

  Time operator()() const {
    const Event* const head = scheduler_->head();
    if (head == nullptr) return never;
    if (calendar_ != nullptr) uncount_search();
    return from_seconds(head->time_);
  }

 private:
  // The calendar widens its buckets when it counts many searches, so ours must not count. With one event at a time, as
  // in a router with little traffic, it widens them even so, until the number overflows and ns-2 dies.
  void uncount_search() const {
    constexpr double widest_seconds = 1e6;
    unsigned long& searches = calendar_->*ProtectedCalendar::searches;
    searches = calendar_->*ProtectedCalendar::bucket_seconds > widest_seconds ? 0 : searches - 1;
  }

  Scheduler* scheduler_;
  CalendarScheduler* calendar_;
};

}  // namespace

void run_events(Federate& federate, Network& network, Time& now, std::uint64_t& events) {
  Scheduler& scheduler = Scheduler::instance();
  double& clock = scheduler.*Protected::clock;
  const int& halted = scheduler.*Protected::halted;
  const NextEvent next_event(scheduler);
  const auto run_before = [&](Time end) {
    for (Time next = next_event(); next < end && halted == 0; next = next_event()) {
      Event* const event = scheduler.deque();
      now = std::max(now, next);
      ++events;
      (scheduler.*Protected::dispatch_at)(event, std::max(clock, event->time_));
    }
  };
  while (halted == 0) {
    const auto window = federate.next_window(std::max(now, next_event()));
    if (!window) return;
    while (const auto* arrival = federate.receive()) {
      network.expect_arrival();
      run_before(arrival->time);
      if (halted != 0) return;
      now = arrival->time;
      clock = std::max(clock, in_seconds(now));
      ++events;
      network.arrive(*arrival);
    }
    run_before(window->end);
  }
}

}  // namespace dsb::ns2_adapter
