#include "link/transmitter.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <deque>

#include "model/random.hpp"
#include "support/refusal.hpp"

namespace dsb::link {
namespace {

Transmitter transmitter_of(const model::QueueOptions& queue, std::uint64_t rate_bps, double loss = 0,
                           Time stop = never) {
  model::Network network;
  network.stop = stop;
  network.queues = {queue};
  return {network, {{}, {0, 1}, 0, rate_bps, 1ms, loss}, 0};
}

kernel::IpView of_size(std::uint64_t bytes) { return {1, 2, 0, static_cast<std::uint16_t>(bytes)}; }

TEST(Serialiser, EqualsTheDivision) {
  for (const std::uint64_t rate : {1ULL, 7ULL, 9600ULL, 1'544'000ULL, 2'000'000'000ULL, 999'999'999'989ULL}) {
    for (std::uint32_t bytes = 1; bytes <= 0xffff; bytes += 7) {
      ASSERT_EQ(Serialiser(rate)(static_cast<std::uint16_t>(bytes)), model::transmission_time(bytes, rate)) << rate;
    }
  }
}

TEST(Transmitter, DropsAsAQueueKeptPacketByPacketDoes) {
  for (const std::uint32_t limit : {0U, 1U, 7U, 8U, 50U}) {
    Transmitter transmitter = transmitter_of({.limit = limit}, 8'000'000'000);  // A byte a nanosecond.
    model::RandomStream random(limit, model::Purpose::traffic, 0);
    kernel::Tally tally(never);
    std::deque<Time> ends;
    Time now{};
    for (unsigned packet = 0; packet < 5000; ++packet) {
      now += Time{20 * random.below(packet % 1000 < 500 ? 4 : 12)};
      const std::uint64_t bytes = 20 * (1 + random.below(5));
      while (!ends.empty() && ends.front() <= now) ends.pop_front();
      const bool fits = ends.size() <= limit;
      if (fits) ends.push_back((ends.empty() ? now : ends.back()) + Time{bytes});
      ASSERT_EQ(transmitter.send(now, of_size(bytes), tally), fits ? ends.back() + 1ms : Transmitter::dropped);
    }
    EXPECT_GT(tally.dropped, 0U);
    EXPECT_EQ(tally.hops + tally.dropped, 5000U);
  }
}

TEST(Transmitter, LosesTheGivenShare) {
  Transmitter transmitter = transmitter_of({}, 1'000'000'000, 0.1);
  kernel::Tally tally(never);
  for (int packet = 0; packet < 20000; ++packet) transmitter.send(packet * 1ms, of_size(100), tally);
  EXPECT_EQ(tally.hops, 20000U);
  EXPECT_NEAR(tally.dropped, 2000, 4 * std::sqrt(20000 * 0.1 * 0.9));
}

TEST(Transmitter, CountsNoHopThatWouldStartAfterTheStop) {
  Transmitter transmitter = transmitter_of({}, 8'000'000, 0, 3ms);  // 1,000 bytes take 1 ms.
  kernel::Tally tally(3ms);
  for (int packet = 0; packet < 10; ++packet) transmitter.send(0ms, of_size(1000), tally);
  EXPECT_EQ(tally.hops, 3U);
}

TEST(Transmitter, RefusesADisciplineThatIsNotRegisteredByName) {
  EXPECT_EQ(refusal_of([] { transmitter_of({.discipline = {"pie", {}}}, 1'000'000); }),
            R"(the wired and wireless engines have no queue discipline named "pie")");
}

}  // namespace
}  // namespace dsb::link
