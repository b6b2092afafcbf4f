#include "console/diagnosis.hpp"

#include <gmock/gmock.h>

#include "console/table.hpp"
#include "console/units.hpp"

namespace dsb::launcher {
namespace {

/// The hint for a run of `run_s` in which each federate was blocked for its share.
std::string hint_for(const std::vector<double>& blocked_shares, std::uint32_t cores, double run_s = 10,
                     double starved_s = 0, std::size_t declared_federates = 0) {
  model::Scenario scenario;
  scenario.node_names = {"left", "right"};
  scenario.network.links.push_back({.ends = {0, 1}, .delay = std::chrono::microseconds(2)});
  Partition cut;
  cut.borders.emplace_back().lookahead = std::chrono::microseconds{2};
  Performance performance;
  performance.run_s = run_s;
  scenario.federates.resize(declared_federates);
  performance.starved_s = starved_s;
  for (const double share : blocked_shares) {
    FederateResult& federate = performance.federates.emplace_back();
    federate.name = "f" + std::to_string(performance.federates.size());
    federate.run_s = run_s;
    federate.blocked_s = share * run_s;
  }
  return slowness_hint(scenario, cut, performance, cores).value_or("");
}

TEST(Hint, NoneForAGoodOrShortRun) {
  EXPECT_EQ(hint_for({0.1, 0.3}, 2), "");
  EXPECT_EQ(hint_for({0.9, 0.9}, 2, 0.01), "");
}

TEST(Hint, NamesTheBusiestFederate) { EXPECT_THAT(hint_for({0.9, 0.1}, 2), testing::HasSubstr(R"("f2" did 90%)")); }

TEST(Hint, TheLoadIsEvenIfNoFederateExceedsTheShareOfACore) {
  EXPECT_EQ(hint_for({0.25, 0.25, 0.85}, 2, 10, 0, 2), "");
  EXPECT_THAT(hint_for({0.25, 0.25, 0.85}, 3, 10, 0, 2), testing::HasSubstr("uneven"));
  EXPECT_THAT(hint_for({0.1, 0.7, 0.85}, 2, 10, 0, 2), testing::HasSubstr(R"("f1" did 67%)"));
}

TEST(Hint, NamesTheLinkThatLimitsLookahead) {
  EXPECT_THAT(hint_for({0.7, 0.9}, 2),
              testing::HasSubstr(R"(80% of the time, held to 2 us of lookahead by the link from "left" to "right")"));
}

TEST(Hint, NoticesMoreFederatesThanCores) {
  EXPECT_THAT(hint_for({0.6, 0.6, 0.6, 0.6}, 2), testing::HasSubstr("try -n 2"));
}

TEST(Hint, NoneForEnginesThatTakeTurnsOnBusyCores) { EXPECT_EQ(hint_for({0.25, 0.25, 0.75, 0.75}, 2, 10, 0, 2), ""); }

TEST(Hint, AdvisesNoFewerFederatesThanTheScenarioNeeds) {
  EXPECT_THAT(hint_for({0.6, 0.6, 0.6, 0.6}, 2, 10, 0, 3), testing::HasSubstr("try -n 3"));
  EXPECT_THAT(hint_for({0.6, 0.6, 0.6}, 2, 10, 0, 3), testing::Not(testing::HasSubstr("try -n")));
}

TEST(Hint, BlamesOtherProgramsBeforeTheLookahead) {
  EXPECT_THAT(hint_for({0.7, 0.9}, 2, 10, 8), testing::HasSubstr("waited 40% of the time for a processor"));
  EXPECT_THAT(hint_for({0.7, 0.9}, 2, 10, 1), testing::HasSubstr("lookahead"));
}

TEST(Units, ReadWell) {
  EXPECT_EQ(grouped(999), "999");
  EXPECT_EQ(grouped(21'904'112), "21,904,112");
  EXPECT_EQ(duration_text(5.0671), "5.067 s");
  EXPECT_EQ(duration_text(0.2), "200 ms");
  EXPECT_EQ(size_text(999'700), "1 MB");
  EXPECT_EQ(table_text({{"a\x1b[2J\n", "1"}, {"\u009b2Jø", "2"}}, 1), "a\\x1b[2J\\x0a  1\n\\xc2\\x9b2Jø   2\n");
}

}  // namespace
}  // namespace dsb::launcher
