#include "kernel/calendar.hpp"

#include <gtest/gtest.h>

#include <set>
#include <utility>

#include "model/random.hpp"

namespace dsb::kernel {
namespace {

/// Runs a calendar beside a std::set for each lane, which says what comes next there.
class CalendarCheck {
 public:
  CalendarCheck(std::uint64_t seed, CalendarShape shape)
      : random_(seed, model::Purpose::traffic, 0),
        shape_(shape),
        calendar_(workspace_, shape),
        grain_(1 + random_.below(3000)),
        expected_(shape.lanes) {}

  void run(unsigned population, unsigned max_bits) {
    max_bits_ = max_bits;
    Time limit{};
    for (unsigned count = 0; count < population; ++count) schedule_from(limit, any_lane());
    unsigned budget = 2 * population + 1000;
    while (first_expected() != never) {
      const Time slack = shape_.lanes == 1 ? Time{0} : shape_.width;
      ASSERT_LE(calendar_.next_time(), first_expected());
      ASSERT_GE(calendar_.next_time(), std::max(limit, first_expected() - slack));
      calendar_.skip_to(calendar_.next_time());
      limit = calendar_.next_time() + Time{1 + random_.below(std::uint64_t{1} << random_.below(max_bits))};
      calendar_.run_until(limit, [&](const Event<std::uint32_t>& event) {
        Expected& expected = expected_[event.target];
        ASSERT_LT(event.time, limit);
        ASSERT_EQ(std::pair(event.time, event.payload), *expected.begin());
        expected.erase(expected.begin());
        if (budget == 0) return;
        --budget;
        const std::uint32_t lane = any_lane();
        schedule_from(event.time + (lane == event.target ? Time{0} : shape_.width - Time{1}), lane);
      });
      if (testing::Test::HasFatalFailure()) return;
      if (budget > 0 && random_.below(8) == 0) schedule_from(limit, any_lane());
    }
    EXPECT_EQ(calendar_.next_time(), never);
  }

 private:
  using Expected = std::multiset<std::pair<Time, std::uint32_t>>;

  std::uint32_t any_lane() { return static_cast<std::uint32_t>(random_.below(shape_.lanes)); }

  /// From 1 ns to hours later, on a grid coarse enough for ties.
  void schedule_from(Time now, std::uint32_t lane) {
    const auto delay = static_cast<std::int64_t>(random_.below(std::uint64_t{2} << random_.below(max_bits_)));
    const Time time = (now + Time{delay} + grain_) / grain_ * grain_;
    const auto order = static_cast<std::uint32_t>(random_.next());
    calendar_.schedule(time, Order{order}, lane, lane) = order;
    expected_[lane].emplace(time, order);
  }

  [[nodiscard]] Time first_expected() const {
    Time first = never;
    for (const Expected& lane : expected_) first = std::min(first, lane.empty() ? never : lane.begin()->first);
    return first;
  }

  model::RandomStream random_;
  CalendarShape shape_;
  Calendar<std::uint32_t>::Workspace workspace_;
  Calendar<std::uint32_t> calendar_;
  Time grain_;
  unsigned max_bits_ = 1;
  std::vector<Expected> expected_;
};

TEST(Calendar, RunsEventsInOrderWhateverItsShape) {
  std::uint64_t seed = 0;
  for (const CalendarShape shape : {CalendarShape{Time{4096}, 64}, CalendarShape{Time{1'000'000}, 1024},
                                    CalendarShape{Time{1000}, 64, 3}, CalendarShape{Time{5000}, 256, 70}}) {
    for (const unsigned population : {1U, 40U, 300U, 3000U}) {
      for (const unsigned max_bits : {14U, 22U, 44U, 50U}) {
        SCOPED_TRACE(++seed);
        ASSERT_NO_FATAL_FAILURE(CalendarCheck(seed, shape).run(population, max_bits));
      }
    }
  }
}

TEST(Calendar, OrdersCrowdsThatTieInTimeOrInOrderToo) {
  for (const auto& [count, times, orders] : {std::array{500U, 1000U, 9U}, std::array{1500U, 3U, 100'000U},
                                             std::array{20'000U, 1000U, 100'000U}, std::array{3000U, 1U, 2U}}) {
    model::RandomStream random(count, model::Purpose::traffic, 0);
    Calendar<int>::Workspace workspace;
    Calendar<int> calendar(workspace, {Time{1000}});
    std::vector<std::array<std::uint64_t, 3>> expected;
    for (std::uint32_t target = 0; target < count; ++target) {
      const auto [time, order, _] = expected.emplace_back(std::array<std::uint64_t, 3>{
          7000 + random.below(times), random.below(orders) * 40'000, target * 7919 % count});
      calendar.schedule(Time(time), static_cast<Order>(order), target * 7919 % count) = 0;
    }
    std::vector<std::array<std::uint64_t, 3>> ran;
    calendar.run_until(never, [&](const auto& event) {
      ran.push_back(
          {static_cast<std::uint64_t>(event.time.count()), static_cast<std::uint64_t>(event.order), event.target});
    });
    std::ranges::sort(expected);
    EXPECT_EQ(ran, expected);
  }
}

TEST(Calendar, IndependentTargetsEachRunTheirEventsInOrder) {
  struct ByTarget : NoPrefetch {
    [[nodiscard]] static bool on_opening(const Bucket<int>& /*bucket*/) { return true; }
  };
  using Key = std::pair<Time, Order>;
  for (const auto& [count, times, targets] : {std::array{5U, 1000U, 2U}, std::array{600U, 1000U, 200U},
                                              std::array{1500U, 2U, 1U}, std::array{9000U, 1000U, 30U}}) {
    model::RandomStream random(count, model::Purpose::traffic, 0);
    Calendar<int>::Workspace workspace;
    Calendar<int> calendar(workspace, {Time{1000}, 64, 2});
    std::vector<std::vector<Key>> expected(targets);
    for (std::uint32_t index = 0; index < count; ++index) {
      const auto target = static_cast<std::uint32_t>(random.below(targets));
      const auto [time, order] = expected[target].emplace_back(7000 + random.below(times), Order{index * 7919 % count});
      calendar.schedule(time, order, target, 1) = 0;
    }
    std::vector<std::vector<Key>> ran(targets);
    calendar.run_until(
        never, [&](const auto& event) { ran[event.target].emplace_back(event.time, event.order); }, ByTarget());
    for (std::vector<Key>& keys : expected) std::ranges::sort(keys);
    EXPECT_EQ(ran, expected);
  }
}

TEST(CalendarDeathTest, ALaneCannotReachAnotherWithinABucket) {
  Calendar<int>::Workspace workspace;
  Calendar<int> calendar(workspace, {Time{1000}, 64, 2});
  calendar.schedule(Time{5}, Order{}, 0, 1) = 0;
  const auto schedule_soon = [&](const auto&) { calendar.schedule(Time{6}, Order{}, 0, 0) = 0; };
  EXPECT_DEATH(calendar.run_until(Time{2000}, schedule_soon), "lanes are at least a bucket's width apart");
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
  for (const std::uint32_t lanes : {1U, 2U}) {
    Calendar<int>::Workspace workspace;
    Calendar<int> calendar(workspace, {Time{1000}, 64, lanes});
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
    EXPECT_EQ(calendar.next_time(), never);
  }
}

}  // namespace
}  // namespace dsb::kernel
