// Seeded schedules on the fake network, each compared with a sequential run that uses no RTI.

#include <filesystem>

#include "federation.hpp"
#include "random_model.hpp"

namespace dsb::rtikit::test {
namespace {

void expect_sequential_answer(const RandomModel& model, const Config& config, std::uint64_t schedule) {
  std::vector<RandomModel::Outcome> outcomes(config.names.size());
  std::int64_t unaccounted = 0;
  const auto federate = [&](Rti& rti) {
    outcomes[rti.config().rank] = model.run(rti);
    const Statistics& statistics = rti.statistics();
    EXPECT_EQ(statistics.messages_sent, outcomes[rti.config().rank].sent);
    unaccounted += statistics.messages_sent - statistics.messages_reflected - statistics.undelivered;
  };
  ASSERT_EQ(fake_outcome(config, federate, schedule), "");
  ASSERT_TRUE(outcomes == model.run_sequentially());
  ASSERT_EQ(unaccounted, 0);
}

/// Every size from 1 to 33, the small ones more often.
Rank size_for(std::uint64_t seed) { return static_cast<Rank>(1 + (seed % 8 == 0 ? seed / 8 % 33 : seed % 7)); }

class Schedules : public testing::TestWithParam<SyncKind> {};

TEST_P(Schedules, GiveTheSequentialAnswer) {
  for (std::uint64_t seed = 0; seed < (sanitized ? 40 : 1000) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel model(size_for(seed), seed, GetParam() != SyncKind::null && seed % 5 == 0);
    Config config = federation_of(size_for(seed), GetParam(), model.stop());
    config.nulls_per_lookahead = seed % 5;
    config.fast_path = seed % 3 != 0;
    config.nlbts = seed % 11 < 7;
    expect_sequential_answer(model, config, seed);
  }
}

INSTANTIATE_TEST_SUITE_P(Fake, Schedules, testing::ValuesIn(live_algorithms),
                         [](const auto& each) { return std::string(name_of(each.param)); });

TEST(IdealSchedules, GiveTheSequentialAnswer) {
  const std::string folder = testing::TempDir() + "recording " + make_token();
  for (std::uint64_t seed = 0; seed < (sanitized ? 20 : 300) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel model(size_for(seed), seed, seed % 5 == 0);
    Config config = federation_of(size_for(seed), SyncKind::automatic, model.stop());
    config.recording = folder;
    expect_sequential_answer(model, config, seed);
    config.sync = SyncKind::ideal;
    expect_sequential_answer(model, config, seed + 1);
  }
  std::filesystem::remove_all(folder);
}

TEST(RandomModel, IsBusyEnoughToTestAnything) {
  std::uint64_t reflected = 0;
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    for (const auto& outcome : RandomModel(5, seed, false).run_sequentially()) reflected += outcome.reflected;
  }
  EXPECT_GT(reflected, 1000U);
}

}  // namespace
}  // namespace dsb::rtikit::test
