#include "core/inbox.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <tuple>

#include "core/codec.hpp"
#include "core/unsorted_inbox.hpp"
#include "federation.hpp"

namespace dsb::rtikit {
namespace {

TEST(Inbox, GivesUpdatesInTheOrderOfTimeLinkAndSending) {
  std::mt19937_64 random(1);
  for (const std::int64_t span :
       {std::int64_t{1}, std::int64_t{511}, std::int64_t{513}, std::int64_t{1} << 30U, never.count()}) {
    Inbox inbox;
    std::vector<std::tuple<Time, std::uint32_t, std::size_t>> sent;
    for (const int updates : {1, 2, 700, 40}) {
      Writer batch;
      for (int update = 0; update < updates; ++update) {
        // Half of them in one burst, which falls into one pile.
        const Time time(random() % (update % 2 == 0 ? span : std::min<std::int64_t>(span, 20)));
        const auto slot = static_cast<std::uint32_t>(random() % 3);
        batch.put(RecordHeader{time, slot, sizeof(std::size_t)}).put(sent.size());
        sent.emplace_back(time, slot, sent.size());
      }
      inbox.add(batch.bytes(), 3);
    }
    std::sort(sent.begin(), sent.end());
    for (const auto& expected : sent) {
      const Inbox::Update update = inbox.pop();
      ASSERT_EQ(std::tuple(update.time, update.slot, load<std::size_t>(update.bytes.data())), expected) << span;
    }
    EXPECT_EQ(inbox.earliest(), never);
  }
}

void add_batch(UnsortedInbox& inbox, Rank peer, std::initializer_list<int> times) {
  Writer batch;
  for (const int time : times) batch.put(RecordHeader{Time(time), peer, 0});
  inbox.add(peer, batch.bytes(), 2);
}

std::vector<std::int64_t> take_before(UnsortedInbox& inbox, int limit) {
  std::vector<std::int64_t> times;
  while (inbox.earliest() < Time(limit)) times.push_back(inbox.pop().time.count());
  return times;
}

TEST(UnsortedInbox, GivesWholeBatchesThatAreDueAndThoseBeforeThemFromTheSamePeer) {
  UnsortedInbox inbox;
  add_batch(inbox, 1, {70, 60});
  add_batch(inbox, 0, {50, 40});
  add_batch(inbox, 0, {90, 10, 80});
  add_batch(inbox, 0, {30});
  EXPECT_EQ(inbox.earliest(), Time(10));
  EXPECT_THAT(take_before(inbox, 11), testing::ElementsAre(50, 40, 90, 10, 80));
  EXPECT_EQ(inbox.earliest(), Time(30));
  EXPECT_GT(inbox.held_bytes(), 3 * sizeof(RecordHeader));
  EXPECT_EQ(inbox.clear(), 3U);
  EXPECT_EQ(inbox.earliest(), never);
  EXPECT_EQ(inbox.held_bytes(), 0U);
  EXPECT_THROW(add_batch(inbox, 2, {1}), Malformed);
}

// Each federate sends both others three numbered updates a nanosecond, over links of 10 and 25 ns.
TEST(UnsortedArrivals, ComeByTheirWindowAndInTheOrderOfTheirLink) {
  constexpr std::array lookaheads{Time(10), Time(25)};
  constexpr Time stop{400};
  std::size_t early = 0;
  const auto federate = [&](Rti& rti) {
    const Rank rank = rti.config().rank;
    for (const Rank link : {0U, 1U}) {
      rti.publish(LinkId{2 * rank + link}, lookaheads.at(link));
      rti.subscribe(LinkId{2 * ((rank + 1 + link) % 3) + link});
    }
    rti.accept_unsorted();
    rti.start();
    std::array<std::int64_t, 2> taken{};
    Time now{0};
    while (const auto window = rti.next_window(now)) {
      while (const Reflection* arrival = rti.reflect()) {
        const auto link = static_cast<std::size_t>(arrival->subscription);
        ASSERT_EQ(load<std::int64_t>(arrival->bytes.data()), taken.at(link));
        ASSERT_EQ(arrival->time, Time(taken.at(link)++ / 3) + lookaheads.at(link));
        early += arrival->time >= window->end ? 1 : 0;
      }
      for (const Rank link : {0U, 1U}) ASSERT_GE(taken.at(link), 3 * (window->end - lookaheads.at(link)).count());
      for (; now < window->end; ++now) {
        for (std::int64_t update = 6 * now.count(); update < 6 * (now.count() + 1); ++update) {
          Bytes bytes(update % 7 == 0 ? 20'000 : 8);
          store(bytes.data(), update / 2);
          rti.update(static_cast<Publication>(update % 2), now + lookaheads.at(update % 2), bytes);
        }
      }
    }
    EXPECT_THAT(taken, testing::ElementsAre(3 * 390, 3 * 375));
    EXPECT_EQ(rti.statistics().messages_sent, 6U * 400);
    EXPECT_EQ(rti.statistics().undelivered, 3U * (10 + 25));
  };
  for (const SyncKind sync : test::live_algorithms) {
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      EXPECT_EQ(test::fake_outcome(test::federation_of(3, sync, stop), federate, seed), "");
    }
  }
  EXPECT_GT(early, 0U);
}

TEST(QuickUpdates, AreCheckedLikeTheFirstOfTheirBatch) {
  const auto federate = [](Rti& rti) {
    const Publication link = test::start_ring(rti, Time(10));
    EXPECT_EQ(rti.try_update(link, Time(10), 0), nullptr);
    rti.update(link, Time(10), {});
    EXPECT_NE(rti.try_update(link, Time(10), 0), nullptr);
    EXPECT_EQ(rti.try_update(link, Time(100), 0), nullptr);
    EXPECT_EQ(rti.try_update(Publication{1}, Time(10), 0), nullptr);
    rti.update(link, Time(9), {});
  };
  EXPECT_THAT(test::fake_outcome(test::federation_of(2, SyncKind::null, Time(100)), federate),
              testing::HasSubstr("violated its lookahead"));
}

}  // namespace
}  // namespace dsb::rtikit
