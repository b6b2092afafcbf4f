#pragma once

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

namespace dsb::rtikit {

/// When a waiting federate may yield its processor rather than sleep. To an unrelated busy process a yield gives a
/// whole time slice, where a sleeper would be woken at once. So a slow yield rules out the next ones, for long enough
/// that such losses stay a small share of the run.
class YieldBudget {
 public:
  using Clock = std::chrono::steady_clock;

  bool allows(Clock::time_point now) const { return now >= barred_until_; }

  void charge(Clock::time_point before, Clock::time_point after) {
    const Clock::duration lost = after - before;
    if (lost > slow_yield) barred_until_ = after + std::min<Clock::duration>(penalty * lost, longest_bar);
  }

 private:
  static constexpr std::chrono::microseconds slow_yield{500};
  static constexpr int penalty = 20;
  static constexpr std::chrono::milliseconds longest_bar{200};

  Clock::time_point barred_until_;
};

/// Waits for a short while without sleeping, because a sleep and a wake-up cost as much as a hundred exchanges.
class Spinner {
 public:
  /// When federates outnumber processors, the one awaited may need this processor, so a wait only yields.
  explicit Spinner(bool crowded = false) : crowded_(crowded) {}

  /// Whether this federate seems to have a processor to itself.
  bool is_alone() const { return !crowded_ && budget_.allows(Clock::now()); }

  /// For a federate that takes turns with another, which then waits idle for as long as this one takes to wake.
  /// Even a yield, as a system call, would be a good part of a short turn.
  void spin_for_longer() {
    longest_spin_ = std::chrono::milliseconds(5);
    takes_turns_ = true;
  }

  /// Says whether `ready()` came true.
  template <typename Ready>
  bool spin_until(Ready ready) {
    for (int tries = crowded_                     ? 0
                     : takes_turns_ && is_alone() ? tries_in_turns
                                                  : tries_before_yielding;
         tries > 0; --tries) {
      if (ready()) return true;
#if defined(__x86_64__)
      __builtin_ia32_pause();
#endif
    }
    Clock::time_point now = Clock::now();
    const Clock::time_point deadline = now + longest_spin_;
    for (int yields = 0; !ready(); ++yields) {
      if (!budget_.allows(now) || (crowded_ ? yields == yields_when_crowded : now > deadline)) return false;
      std::this_thread::yield();
      const Clock::time_point before = std::exchange(now, Clock::now());
      if (!crowded_) budget_.charge(before, now);  // Time given to other federates is not lost.
    }
    return true;
  }

 private:
  using Clock = YieldBudget::Clock;

  static constexpr int tries_before_yielding = 64;
  static constexpr int tries_in_turns = 1024;
  static constexpr int yields_when_crowded = 2;

  std::chrono::microseconds longest_spin_{200};
  bool crowded_;
  bool takes_turns_ = false;
  YieldBudget budget_;
};

}  // namespace dsb::rtikit
