#include "queueing_network.hpp"

#include <filesystem>

#include "federation.hpp"

namespace dsb::rtikit::test {
namespace {

TEST(QueueingNetwork, HasTheEventDensitiesOfThePapersTable1) {
  struct Row {
    Rank federates;
    unsigned queues;
    Time lookahead;
    double density;
  };
  for (const Row& row : {Row{2, 5, 1s, 5.81}, {2, 5, 5s, 5.76}, {2, 20, 2s, 21.62}, {4, 5, 50s, 2.57}}) {
    const auto totals = cqn::simulate({row.queues, row.lookahead}, federation_of(row.federates, SyncKind::null, 8000s));
    EXPECT_NEAR(static_cast<double>(totals.events) / 8000 / row.federates, row.density, 0.05 * row.density);
  }
}

TEST(QueueingNetwork, GivesOneAnswerHoweverItIsSplitOrSynchronised) {
  const cqn::Model model{5, 2s};
  const auto alone = cqn::simulate(model, federation_of(1, SyncKind::automatic, 1000s));
  EXPECT_NE(cqn::simulate({5, 2s + 1ns}, federation_of(1, SyncKind::automatic, 1000s)).fingerprint, alone.fingerprint);

  Config config = federation_of(3, SyncKind::automatic, 1000s);
  config.recording = testing::TempDir() + "recording " + make_token();
  for (const SyncKind sync : {SyncKind::automatic, SyncKind::butterfly, SyncKind::null, SyncKind::ideal}) {
    config.sync = sync;
    EXPECT_EQ(cqn::simulate(model, config).fingerprint, alone.fingerprint) << name_of(sync);
  }
  std::filesystem::remove_all(config.recording);
}

}  // namespace
}  // namespace dsb::rtikit::test
