#include "core/inbox.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <tuple>

#include "core/codec.hpp"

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

}  // namespace
}  // namespace dsb::rtikit
