// Message counts against Park, Fujimoto and Perumalla, "Efficient Synchronization of Large-scale Network
// Simulations": a ring with n = 2 output channels, s = 25 s and a lookahead of 0.2 s.

#include <cmath>

#include "federation.hpp"

namespace dsb::rtikit::test {
namespace {

/// Totals for federates that advance evenly, as the paper assumes: one step for each interval f. With
/// `half_cancelled`, updates go out at every other step, so half of the promises ride on them.
Statistics run_paper_ring(Rank size, SyncKind sync, unsigned nulls_per_lookahead, bool half_cancelled = false) {
  // 3 divides this lookahead, which is 0.2 s to within a nanosecond.
  constexpr Time lookahead = 200'000'001ns;
  Config config = federation_of(size, sync, 125 * lookahead);
  config.nulls_per_lookahead = nulls_per_lookahead;
  Statistics total;
  const auto federate = [&](Rti& rti) {
    const Rank rank = rti.config().rank;
    const std::array links{rti.publish(LinkId{2 * rank}, lookahead), rti.publish(LinkId{2 * rank + 1}, lookahead)};
    rti.subscribe(LinkId{2 * ((rank + 1) % size)});
    rti.subscribe(LinkId{2 * ((rank + size - 1) % size) + 1});
    rti.start();
    for (int step = 0; next_step(rti, step * lookahead / nulls_per_lookahead) != never; ++step) {
      reflect_all(rti);
      if (!half_cancelled || step % 2 != 0) continue;
      for (const Publication link : links) rti.update(link, rti.now() + lookahead, {});
    }
    total.null_messages += rti.statistics().null_messages;
    total.reduction_messages += rti.statistics().reduction_messages;
  };
  EXPECT_EQ(fake_outcome(config, federate, 2), "");
  return total;
}

MATCHER_P(is_within_a_percent_of, expected, "") { return std::abs(static_cast<double>(arg) / expected - 1) <= 0.01; }

constexpr Rank most_federates = sanitized ? 16 : 512;

// The promise at time 0 goes without saying, and none is needed past the stop. So counts are up to 1% under.

TEST(PaperCounts, LazyNullMessagesFollowEquation1) {
  EXPECT_THAT(run_paper_ring(8, SyncKind::null, 1).null_messages, is_within_a_percent_of(2'000));
  EXPECT_THAT(run_paper_ring(most_federates, SyncKind::null, 1).null_messages,
              is_within_a_percent_of(most_federates * 2 * 125));
}

TEST(PaperCounts, ButterflyMessagesFollowEquation2) {
  EXPECT_THAT(run_paper_ring(8, SyncKind::butterfly, 1).reduction_messages, is_within_a_percent_of(3'000));
  for (const Rank size : {5U, most_federates / 8, most_federates}) {
    const double stages = std::ceil(std::log2(size));
    EXPECT_THAT(run_paper_ring(size, SyncKind::butterfly, 1).reduction_messages,
                is_within_a_percent_of(size * stages * 125));
  }
}

TEST(PaperCounts, EagerNullMessagesFollowEquation3) {
  EXPECT_THAT(run_paper_ring(8, SyncKind::null, 3).null_messages, is_within_a_percent_of(8 * 2 * 375));
}

TEST(PaperCounts, NullMessagesMatchTable2) {
  for (const auto& [size, approximation] : {std::pair{4U, 1'500}, {8, 3'000}, {64, 24'000}, {512, 192'000}}) {
    if (size > most_federates) break;
    EXPECT_THAT(run_paper_ring(size, SyncKind::null, 3, true).null_messages, is_within_a_percent_of(approximation));
  }
}

}  // namespace
}  // namespace dsb::rtikit::test
