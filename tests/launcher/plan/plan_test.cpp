#include <gmock/gmock.h>

#include "plan/formulas.hpp"
#include "plan/presentation.hpp"
#include "sample_networks.hpp"

namespace dsb::launcher {
namespace {

using namespace std::chrono_literals;
using formulas::OutputChannel;
using testing::HasSubstr;

TEST(Formulas, EightFederatesSend2000NullOr3000ButterflyMessages) {
  EXPECT_DOUBLE_EQ(formulas::null_messages(std::vector<OutputChannel>(8 * 2, {0.2}), 25), 2000);
  EXPECT_DOUBLE_EQ(formulas::butterfly_messages(8, 25, 0.2), 3000);
}

TEST(Formulas, Table2sApproximations) {
  const std::vector<std::pair<std::size_t, double>> table{{4, 1500},   {8, 3000},    {16, 6000},   {32, 12000},
                                                          {64, 24000}, {128, 48000}, {256, 96000}, {512, 192000}};
  for (const auto& [federates, messages] : table) {
    EXPECT_NEAR(formulas::null_messages(std::vector<OutputChannel>(federates * 2, {0.2 / 3, 0.5}), 25), messages, 1e-6);
  }
}

// The paper prints 6.25 for these inputs. Its formula gives (ln(0.875 * 375) + ln(1.25 * 375)) / 2.
TEST(Formulas, BaselinesOverheadIndexOn32Federates) {
  EXPECT_NEAR(formulas::overhead_index({{0.875, 1}, {0.125, 10}}, 12000, 32), (5.7934 + 6.1501) / 2, 1e-4);
}

TEST(Formulas, FourFederatesNeed140800EventsPerSimulatedSecond) {
  EXPECT_DOUBLE_EQ(formulas::least_event_density(4, 20, 1e-3, 22e-6, 80'000), 140'800);
}

TEST(Formulas, Table1sCouplingFactors) {
  const std::vector<std::array<double, 3>> table{
      {1, 5.81, 2.20},   {2, 5.80, 4.40},  {5, 5.76, 10.91},  {1, 21.66, 8.20},  {2, 21.62, 16.38},
      {5, 21.59, 40.90}, {1, 2.90, 1.10},  {5, 2.88, 5.46},   {20, 2.78, 21.08}, {50, 2.57, 48.72},
      {1, 10.83, 4.10},  {2, 10.81, 8.19}, {5, 10.80, 20.46}, {10, 10.77, 40.79}};
  for (const auto& [lookahead, density, coupling] : table) {
    // The table rounds both the density and lambda to two decimals.
    EXPECT_NEAR(formulas::coupling_factor(lookahead, density, 22e-6, 120'000), coupling,
                0.005 * (1 + coupling / density));
  }
}

/// 100 s of work on one core, for 25 simulated seconds.
Plan plan_for(const model::Scenario& scenario, std::uint32_t cores, double latency_s, double crossing_s = 0) {
  Plan plan{"shm", {{{partition(scenario, 1).federates.at(0), 1e9, 1e7}}, 25, latency_s, crossing_s, 1, cores}, {}};
  for (const std::uint32_t federates : {1, 2, 4, 8}) {
    plan.predictions.push_back(predict(partition(scenario, federates), plan.measured));
  }
  return plan;
}

TEST(Prediction, TheRingOfEightFollowsThePapers) {
  const Plan plan = plan_for(model::samples::ring_of_sites(8, 10).routed(), 8, 1e-5);
  EXPECT_DOUBLE_EQ(plan.predictions[0].run_s, 100);
  EXPECT_FALSE(plan.predictions[0].worst_pair);
  const Prediction& eight = plan.predictions[3];
  EXPECT_DOUBLE_EQ(eight.null_messages, 2 * 2000);
  EXPECT_DOUBLE_EQ(eight.butterfly_messages, 3000);
  EXPECT_DOUBLE_EQ(eight.overhead_index.value(), std::log(2 * 250));
  EXPECT_DOUBLE_EQ(eight.imbalance, 1);
  EXPECT_DOUBLE_EQ(eight.worst_pair.value().coupling, 0.2 * (1e9 / 8 / 25) / (1e-5 * 1e7));
  EXPECT_NEAR(eight.run_s, 12.5, 0.1);
  EXPECT_EQ(recommend(plan.predictions).federates, 8U);
}

TEST(Prediction, FederatesBeyondTheCoresAreNotRecommended) {
  const model::Scenario scenario = model::samples::ring_of_sites(8, 10).routed();
  const std::string advice = advice_text(plan_for(scenario, 2, 1e-5), scenario);
  EXPECT_THAT(advice, HasSubstr("Use -n 2"));
  EXPECT_THAT(advice, HasSubstr("-n 4 gains little or nothing: the federates share 2 cores"));
}

TEST(Prediction, AGainTooSmallToPayForProcessesIsCalledThat) {
  const model::Scenario scenario = model::samples::ring_of_sites(8, 10).routed();
  Plan plan = plan_for(scenario, 8, 1e-5);
  for (Prediction& prediction : plan.predictions) prediction.run_s = 0.008 / prediction.federates;
  EXPECT_THAT(advice_text(plan, scenario), HasSubstr("-n 2 would save about 4 ms, less than more processes take"));
}

TEST(Prediction, AShortLinkIsNamedAsTheLimit) {
  model::samples::Builder built = model::samples::chain(2);
  built.set_delay(0, 1us);
  built.flow(0, 1);
  const Plan plan = plan_for(built.routed(), 8, 1e-5);
  EXPECT_EQ(plan.predictions[1].limit, Limit::lookahead);
  EXPECT_THAT(advice_text(plan, built), HasSubstr("Use -n 1"));
  EXPECT_THAT(advice_text(plan, built),
              HasSubstr("wait for each other across the 1 us link between \"n0\" and \"n1\""));
  EXPECT_EQ(plan_for(built, 8, 1e-9, 1).predictions[1].limit, Limit::crossing_traffic);
}

TEST(Prediction, EachEngineKeepsItsOwnSpeed) {
  model::samples::Builder built = model::samples::chain(2);
  built.put_on(1, model::Engine::ns3);
  const Partition cut = partition(built.routed(), 2);
  const Prediction prediction =
      predict(cut, {{{cut.federates[0], 1e8, 1e7}, {cut.federates[1], 3e6, 1e5}}, 1, 1e-6, 0, 1, 2});
  EXPECT_EQ(prediction.busiest, "ns3");
  EXPECT_DOUBLE_EQ(prediction.imbalance, 1.5);
  EXPECT_EQ(prediction.limit, Limit::balance);
  EXPECT_EQ(prediction.worst_pair.value().to, "wired");
}

}  // namespace
}  // namespace dsb::launcher
