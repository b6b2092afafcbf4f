#include "transport/spin.hpp"

#include <gtest/gtest.h>

namespace dsb::rtikit {
namespace {

using namespace std::chrono_literals;

TEST(YieldBudget, QuickYieldsAreFree) {
  YieldBudget budget;
  const YieldBudget::Clock::time_point start{1s};
  budget.charge(start, start + 100us);
  EXPECT_TRUE(budget.allows(start + 100us));
}

TEST(YieldBudget, BesideABusyProcessYieldsLoseAtMostATwentiethOfTheTime) {
  constexpr auto time_slice = 3ms;
  YieldBudget budget;
  std::chrono::milliseconds lost{0};
  for (YieldBudget::Clock::time_point now{}; now.time_since_epoch() < 10s; now += 100us) {
    if (!budget.allows(now)) continue;
    budget.charge(now, now + time_slice);
    now += time_slice;
    lost += time_slice;
  }
  EXPECT_LE(lost, 500ms);
  EXPECT_GE(lost, 400ms) << "it must keep trying, to notice when the other process has gone";
}

TEST(YieldBudget, AFederateThatWasSuspendedSoonYieldsAgain) {
  YieldBudget budget;
  const YieldBudget::Clock::time_point resumed{1h};
  budget.charge({}, resumed);
  EXPECT_TRUE(budget.allows(resumed + 1s));
}

}  // namespace
}  // namespace dsb::rtikit
