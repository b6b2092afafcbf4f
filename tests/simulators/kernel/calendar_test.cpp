#include "kernel/calendar.hpp"

#include <gtest/gtest.h>

#include <set>
#include <utility>

#include "model/random.hpp"

namespace dsb::kernel {
namespace {

/// Runs a calendar beside a std::set, which says what comes next.
class CalendarCheck {
 public:
  CalendarCheck(std::uint64_t seed, CalendarShape shape)
      : random_(seed, model::Purpose::traffic, 0), calendar_(workspace_, shape), grain_(1 + random_.below(3000)) {}

  /// From no delay to hours, on a grid coarse enough for ties.
  void schedule_from(Time now) {
    const auto delay = static_cast<std::int64_t>(1 + random_.below(std::uint64_t{2} << random_.below(max_bits_)));
    const Time time = (now + Time{delay} + grain_) / grain_ * grain_;
    const auto order = static_cast<std::uint32_t>(random_.next());
    calendar_.schedule(time, Order{order}, 0) = order;
    expected_.emplace(time, order);
  }

  void run(unsigned population, unsigned max_bits) {
    max_bits_ = max_bits;
    Time limit{};
    for (unsigned count = 0; count < population; ++count) schedule_from(limit);
    unsigned budget = 2 * population + 1000;
    while (!expected_.empty()) {
      ASSERT_EQ(calendar_.next_time(), expected_.begin()->first);
      calendar_.skip_to(calendar_.next_time());
      limit = calendar_.next_time() + Time{1 + random_.below(std::uint64_t{1} << random_.below(max_bits))};
      calendar_.run_until(limit, [&](const Event<std::uint32_t>& event) {
        ASSERT_LT(event.time, limit);
        ASSERT_EQ(std::pair(event.time, event.payload), *expected_.begin());
        expected_.erase(expected_.begin());
        if (budget == 0) return;
        --budget;
        schedule_from(event.time);
      });
      if (testing::Test::HasFatalFailure()) return;
      if (budget > 0 && random_.below(8) == 0) schedule_from(limit);
    }
    EXPECT_EQ(calendar_.next_time(), never);
  }

 private:
  model::RandomStream random_;
  Calendar<std::uint32_t>::Workspace workspace_;
  Calendar<std::uint32_t> calendar_;
  Time grain_;
  unsigned max_bits_ = 1;
  std::multiset<std::pair<Time, std::uint32_t>> expected_;
};

TEST(Calendar, RunsEventsInOrderWhateverItsShape) {
  std::uint64_t seed = 0;
  for (const CalendarShape shape : {CalendarShape{12, 64}, CalendarShape{19, 1024}}) {
    for (const unsigned population : {1U, 40U, 300U, 3000U}) {
      for (const unsigned max_bits : {14U, 22U, 44U}) {
        SCOPED_TRACE(++seed);
        ASSERT_NO_FATAL_FAILURE(CalendarCheck(seed, shape).run(population, max_bits));
      }
    }
  }
}

TEST(CalendarDeathTest, AnEventCannotBeScheduledInThePast) {
  Calendar<int>::Workspace workspace;
  Calendar<int> calendar(workspace, {});
  calendar.schedule(Time{5}, Order{}, 0) = 0;
  const auto schedule_earlier = [&](const auto&) { calendar.schedule(Time{4}, Order{}, 0) = 0; };
  EXPECT_DEATH(calendar.run_until(Time{6}, schedule_earlier), "no event is scheduled in the past");
}

TEST(Calendar, AnInterruptionEndsTheRunAfterItsEventAndLosesNothing) {
  Calendar<int>::Workspace workspace;
  Calendar<int> calendar(workspace, {});
  const std::vector<Time> times{Time{5}, Time{5}, Time{6}, Time{1'000'000}};
  for (std::uint32_t index = 0; index < times.size(); ++index) calendar.schedule(times[index], Order{index}, index) = 0;
  for (std::uint32_t index = 0; index < times.size(); ++index) {
    ASSERT_EQ(calendar.next_time(), times[index]);
    std::vector<std::uint32_t> ran;
    calendar.run_until(never, [&](const auto& event) {
      ran.push_back(event.target);
      calendar.interrupt();
      calendar.interrupt();
    });
    EXPECT_EQ(ran, std::vector{index});
  }
  EXPECT_EQ(calendar.next_time(), never);
}

TEST(Calendar, KeepsWhatIsNotYetDueUpToTheEndOfTime) {
  Calendar<int>::Workspace workspace;
  Calendar<int> calendar(workspace, {});
  for (const Time time : {Time{5}, Time{6}, Time{1'000'000}, never - Time{1}, never}) {
    calendar.schedule(time, Order{}, 0) = 1;
  }
  int ran = 0;
  const auto pending = [&] {
    int count = 0;
    calendar.for_each([&](const auto& event) { count += event.payload; });
    return count;
  };
  calendar.run_until(Time{6}, [&](const auto&) { ++ran; });
  EXPECT_EQ(ran, 1);
  EXPECT_EQ(pending(), 4);
  calendar.run_until(never, [&](const auto&) { ++ran; });
  EXPECT_EQ(ran, 4);
  EXPECT_EQ(pending(), 1);
}

}  // namespace
}  // namespace dsb::kernel
