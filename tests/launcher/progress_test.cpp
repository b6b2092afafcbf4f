#include "console/progress.hpp"

#include <gtest/gtest.h>

namespace dsb::launcher {
namespace {

using namespace std::chrono_literals;

constexpr WallClock::time_point launch_time{1h};

Progress running(const std::vector<base::Rank>& ranks, model::Time stop = model::never) {
  Progress progress({"a", "b", "c"}, ranks, stop, 1000, launch_time);
  for (const base::Rank rank : ranks) progress.hear(rank, backplane::Running{}, launch_time);
  return progress;
}

TEST(Progress, GoesByDeliveredBytesOrByTheStopTime) {
  for (const auto& [stop, text] : {std::pair{model::never, "30%, 2 s simulated"}, {4s, "50%, 2 s simulated"}}) {
    Progress progress = running({0, 1, 2}, stop);
    progress.hear(0, backplane::Progress{2s, 100}, launch_time);
    progress.hear(1, backplane::Progress{1s, 200}, launch_time);
    EXPECT_EQ(progress.advance_text(), text);
  }
}

TEST(Progress, BlamesTheEndOfAChainOfWaits) {
  Progress progress = running({0, 1, 2});
  progress.hear(0, base::Wait{1, 7ms, 2s}, launch_time + 2s);
  progress.hear(1, base::Wait{2, 6ms, 2s}, launch_time + 2s);
  EXPECT_EQ(progress.wait_text(launch_time + 2s), R"(waiting for "c" at 6 ms of simulated time)");
  EXPECT_EQ(progress.wait_text(launch_time + 4s), "");
}

TEST(Progress, LooksPastTwoThatNameEachOther) {
  Progress progress = running({0, 1, 2});
  progress.hear(0, base::Wait{1, 7ms, 2s}, launch_time + 2s);
  progress.hear(1, base::Wait{0, 7ms, 2s}, launch_time + 2s);
  EXPECT_EQ(progress.wait_text(launch_time + 2s), R"(waiting for "c" at 7 ms of simulated time)");
}

TEST(Progress, ARunThatMovesIsNotWaiting) {
  Progress progress = running({0, 1, 2});
  progress.hear(0, base::Wait{1, 7ms, 2s}, launch_time + 2s);
  progress.hear(1, backplane::Progress{5ms, 0}, launch_time + 2s);
  EXPECT_EQ(progress.wait_text(launch_time + 2s), "");
}

TEST(Progress, NamesThoseWhoHaveNotJoined) {
  Progress progress({"a", "b", "c"}, {0, 1, 2}, model::never, 0, launch_time);
  progress.hear(1, backplane::Joined{}, launch_time);
  EXPECT_EQ(progress.wait_text(launch_time + 1s), "");
  EXPECT_EQ(progress.wait_text(launch_time + 3s), R"(waiting for "a" and "c" to join)");
}

}  // namespace
}  // namespace dsb::launcher
