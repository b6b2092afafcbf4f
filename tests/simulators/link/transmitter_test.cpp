#include "link/transmitter.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <deque>
#include <map>

#include "model/random.hpp"
#include "support/refusal.hpp"
#include "support/sample_models.hpp"

namespace dsb::link {
namespace {

constexpr Time lost{-1};

/// Drives a link of 1 ms as an engine does, and keeps each packet's fate by its number.
class LinkBench {
 public:
  LinkBench(const model::QueueOptions& queue, std::uint64_t rate_bps, double loss = 0, Time stop = never,
            const std::vector<model::LinkChange>& changes = {})
      : tally(stop) {
    model::Network network;
    network.stop = stop;
    network.queues = {queue};
    network.changes = changes;
    link = Transmitter(network, {{}, {0, 1}, 0, rate_bps, 1ms, loss}, 0);
  }

  /// When it arrives, `lost`, or never while it is held.
  Time send(Time now, std::uint64_t bytes, std::uint64_t flow = 0, bool ecn_capable = false) {
    run_until(now);
    const auto number = static_cast<std::uint32_t>(fates.size());
    const kernel::IpView ip{1, 2, static_cast<std::uint16_t>(number), static_cast<std::uint16_t>(bytes)};
    const bool is_plain = link.try_send(now, ip, tally);
    fates.push_back({number, false, false, is_plain ? link.arrival() : never, 0});
    if (!is_plain) keep(link.offer({now, ip, number, flow, ecn_capable}, tally, settled_));
    return arrival_of(number);
  }

  void run_until(Time now) {
    while (wakeup_ <= now && wakeup_ != never) wake_at(wakeup_);
  }

  void wake_at(Time now) {
    if (wakeup_ <= now) wakeup_ = never;
    keep(link.wake(now, tally, settled_));
  }

  [[nodiscard]] Time arrival_of(std::size_t number) const { return fates[number].dropped ? lost : fates[number].time; }

  kernel::Tally tally;
  Transmitter link;
  std::vector<Fate> fates;

 private:
  void keep(Time wakeup) {
    wakeup_ = std::min(wakeup_, wakeup);
    for (const Fate& fate : std::exchange(settled_, {})) fates[fate.handle] = fate;
  }

  std::vector<Fate> settled_;
  Time wakeup_ = never;
};

model::QueueOptions fq_codel(std::uint32_t limit = 1000) {
  return {{"fq_codel", {{"target", 0, 5ms}, {"interval", 0, 100ms}, {"quantum", 1000}, {"queues", 1024}}}, limit};
}

TEST(Serialiser, EqualsTheDivision) {
  for (const std::uint64_t rate : {1ULL, 7ULL, 9600ULL, 1'544'000ULL, 2'000'000'000ULL, 999'999'999'989ULL}) {
    for (std::uint32_t bytes = 1; bytes <= 0xffff; bytes += 7) {
      ASSERT_EQ(model::Serialiser(rate)(static_cast<std::uint16_t>(bytes), model::Serialiser::fresh).duration,
                model::transmission_time(bytes, rate))
          << rate;
    }
  }
}

TEST(Transmitter, KeepsItsExactRateAtAnySpeed) {
  for (const std::uint64_t rate :
       {300ULL, 9600ULL, 1'544'000ULL, 25'000'000'000ULL, 400'000'000'000ULL, 10'000'000'000'000ULL}) {
    LinkBench bench({.limit = 100'000}, rate);
    model::RandomStream random(rate, model::Purpose::traffic, 0);
    std::uint64_t total = 0;
    for (std::size_t packet = 0; packet < 3000; ++packet) {
      const std::uint64_t bytes = 20 + random.below(packet % 2 == 0 ? 50 : 1500);
      ASSERT_EQ(bench.send(0ns, bytes), model::transmission_time(total += bytes, rate) + 1ms) << rate;
      const bool ties = packet > 0 && bench.arrival_of(packet) == bench.arrival_of(packet - 1);
      ASSERT_EQ(bench.fates[packet].tie, ties ? bench.fates[packet - 1].tie + 1 : 0) << rate;
    }
  }
}

TEST(Transmitter, DropsAsAQueueKeptPacketByPacketDoes) {
  for (const std::uint32_t limit : {0U, 1U, 7U, 8U, 50U}) {
    // Times in thirds of a nanosecond, which is what a byte takes.
    LinkBench bench({.limit = limit}, 24'000'000'000);
    model::RandomStream random(limit, model::Purpose::traffic, 0);
    std::deque<std::uint64_t> ends;
    const auto rounded_up = [](std::uint64_t thirds) { return Time{(thirds + 2) / 3}; };
    Time now{};
    for (unsigned packet = 0; packet < 5000; ++packet) {
      now += Time{7 * random.below(packet % 1000 < 500 ? 4 : 12)};
      const std::uint64_t bytes = 20 * (1 + random.below(5));
      while (!ends.empty() && rounded_up(ends.front()) <= now) ends.pop_front();
      const bool fits = ends.size() <= limit;
      if (fits) ends.push_back((ends.empty() ? 3 * now.count() : ends.back()) + bytes);
      ASSERT_EQ(bench.send(now, bytes), fits ? rounded_up(ends.back()) + 1ms : lost);
    }
    EXPECT_GT(bench.tally.dropped, 0U);
    EXPECT_EQ(bench.tally.hops + bench.tally.dropped, 5000U);
  }
}

TEST(Transmitter, LosesTheGivenShare) {
  LinkBench bench({}, 1'000'000'000, 0.1);
  for (int packet = 0; packet < 20000; ++packet) bench.send(packet * 1ms, 100);
  EXPECT_EQ(bench.tally.hops, 20000U);
  EXPECT_NEAR(bench.tally.dropped, 2000, 4 * std::sqrt(20000 * 0.1 * 0.9));
}

TEST(Transmitter, CountsNoHopThatWouldStartAfterTheStop) {
  LinkBench bench({}, 8'000'000, 0, 3ms);  // 1,000 bytes take 1 ms, here and below.
  for (int packet = 0; packet < 10; ++packet) bench.send(0ms, 1000);
  EXPECT_EQ(bench.tally.hops, 3U);
}

TEST(Transmitter, MarksWhatFindsTheThresholdWaitingAndAllowsIt) {
  LinkBench bench({.limit = 6, .ecn_threshold = 3}, 8'000'000);
  std::string marks;
  for (int packet = 0; packet < 8; ++packet) {
    marks += bench.send(0ms, 1000, 0, packet != 5) == lost ? 'x' : bench.fates.back().marked ? 'M' : '.';
  }
  EXPECT_EQ(marks, "....M.Mx");
  EXPECT_EQ(bench.tally.marked, 2U);
}

TEST(Transmitter, ADisciplineWithEcnMarksWhereItWouldDrop) {
  for (const model::ModelChoice& choice : {sample_models::codel(), sample_models::red(1), fq_codel().discipline}) {
    for (const bool capable : {false, true}) {
      LinkBench bench({choice, 10000, 0, true}, 8'000'000);
      for (int packet = 0; packet < 1000; ++packet) bench.send(packet * 900us, 1000, 0, capable);
      bench.run_until(10s);
      EXPECT_EQ(bench.tally.dropped > 0, !capable) << choice.name;
      EXPECT_EQ(bench.tally.marked > 0, capable) << choice.name;
    }
  }
}

TEST(Transmitter, AChangeHoldsForPacketsThatStartFromThenOn) {
  LinkBench bench({}, 8'000'000, 0, never,
                  {{.at = 1500us, .rate_bps = 4'000'000},
                   {.at = 4ms, .delay = 10ms},
                   {.at = 6ms, .delay = 1ms},
                   {.at = 9ms, .up = false},
                   {.at = 20ms, .up = true}});
  std::vector<Time> arrivals(8);
  for (Time& arrival : arrivals) arrival = bench.send(0ms, 1000);
  // The fifth and sixth may not overtake. The sixth is being sent when the link fails, and the rest are waiting.
  EXPECT_EQ(arrivals, (std::vector<Time>{2ms, 3ms, 5ms, 16ms, 16ms, 16ms, lost, lost}));
  EXPECT_EQ(bench.fates[5].tie, 2U);
  EXPECT_EQ(bench.fates[7].time, 9ms);
  EXPECT_EQ(bench.send(19ms, 1000), lost);
  EXPECT_EQ(bench.send(20ms, 1000), 23ms);
}

TEST(Transmitter, AChangeThatIsLearntLateGivesTheFatesOfOneThatWasKnown) {
  for (std::uint64_t seed = 0; seed < 200 && !HasFailure(); ++seed) {
    model::RandomStream random(seed, model::Purpose::traffic, 0);
    const model::QueueOptions queue{seed % 3 == 0 ? sample_models::codel() : model::QueueOptions{}.discipline, 20,
                                    seed % 3 == 1 ? 5U : 0U};
    std::vector<model::LinkChange> changes;
    for (Time at = 30ms; at < 300ms; at += 1ms + 500us * random.below(60)) {
      model::LinkChange& change = changes.emplace_back(model::LinkChange{.at = at});
      if (random.below(2) == 0) change.up = random.below(3) != 0;
      if (random.below(2) == 0) change.rate_bps = 3'000'001 * (1 + random.below(5));
      if (random.below(3) == 0) change.delay = 1ms * random.below(9);
      if (random.below(3) == 0) change.loss = 0.1 * static_cast<double>(random.below(2));
    }
    LinkBench told(queue, 7'000'000, 0, never, changes);
    LinkBench surprised(queue, 7'000'000);
    auto next = changes.begin();
    for (Time now{}; now < 400ms; now += 500us * random.below(4)) {
      for (; next != changes.end() && next->at <= now; ++next) {
        surprised.run_until(next->at - 1ns);
        surprised.link.expect(*next, 1);
        surprised.wake_at(next->at);
      }
      surprised.tally.links_known_until =
          std::min<Time>(next == changes.end() ? never : next->at, now + 1ms * random.below(20));
      told.send(now, 1000, 0, true);
      surprised.send(now, 1000, 0, true);
    }
    surprised.run_until(10s);
    EXPECT_EQ(surprised.tally.fingerprint, told.tally.fingerprint) << seed;
    for (std::size_t packet = 0; packet < told.fates.size(); ++packet) {
      const auto fate_in = [packet](const LinkBench& bench) {
        const Fate& fate = bench.fates[packet];
        return std::tuple(fate.dropped, fate.marked, fate.time, fate.tie);
      };
      ASSERT_EQ(fate_in(surprised), fate_in(told)) << seed << " " << packet;
    }
  }
}

TEST(FqCodel, ASparseFlowWaitsOnlyForThePacketThatIsBeingSent) {
  LinkBench bench(fq_codel(), 8'000'000);
  for (int packet = 0; packet < 50; ++packet) bench.send(0ms, 1000, 1);
  bench.send(10500us, 100, 2);
  bench.run_until(1s);
  EXPECT_EQ(bench.arrival_of(50), 11ms + 100us + 1ms);
}

TEST(FqCodel, BusyFlowsGetEqualBytesWhateverTheirPacketsAndRates) {
  LinkBench bench(fq_codel(), 8'000'000);
  std::vector<std::pair<std::uint64_t, std::uint64_t>> sent;  // Flow and bytes.
  for (Time now{}; now < 1s; now += 250us) {
    for (const auto& [flow, bytes] : {std::pair<std::uint64_t, std::uint64_t>(1, 1000), {2, 250}}) {
      bench.send(now, bytes, flow);
      sent.emplace_back(flow, bytes);
    }
  }
  std::map<std::uint64_t, std::uint64_t> delivered;
  for (std::size_t packet = 0; packet < sent.size(); ++packet) {
    if (bench.arrival_of(packet) != lost && bench.arrival_of(packet) != never)
      delivered[sent[packet].first] += sent[packet].second;
  }
  EXPECT_NEAR(delivered[1], 500'000, 2000);
  EXPECT_NEAR(delivered[2], 500'000, 2000);
}

TEST(FqCodel, AFullQueueLosesHalfOfItsFattestFlowFromTheHead) {
  LinkBench bench(fq_codel(10), 8'000'000);
  for (int packet = 0; packet < 12; ++packet) bench.send(0ms, 1000, packet < 9 ? 1 : 2);
  bench.run_until(1s);
  std::string drops;
  for (std::size_t packet = 0; packet < 12; ++packet) drops += bench.arrival_of(packet) == lost ? 'x' : '.';
  EXPECT_EQ(drops, ".xxxx.......");
}

TEST(Transmitter, RefusesADisciplineThatIsNotRegisteredByName) {
  EXPECT_EQ(refusal_of([] { LinkBench({.discipline = {"pie", {}}}, 1'000'000); }),
            R"(the wired and wireless engines have no queue discipline named "pie")");
}

}  // namespace
}  // namespace dsb::link
