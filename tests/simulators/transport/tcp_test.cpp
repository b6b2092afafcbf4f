#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <map>
#include <set>

#include "congestion/congestion_control.hpp"
#include "model/random.hpp"
#include "tcp/connection.hpp"

namespace dsb::transport {
namespace {

using namespace std::chrono_literals;

/// Two connections 50 ms apart, on a wire of endless capacity. The client's sequence numbers wrap early on.
class TcpPair {
 public:
  static constexpr std::uint32_t client_sequence = 0xffffffff - 4500;

  struct Sent {
    Time time;
    Segment segment;
  };

  explicit TcpPair(const model::TcpOptions& tcp = {}) : options(tcp) {}

  /// Loses the first transmission of each of these data segments, counted from 0.
  void lose_once(std::set<std::uint32_t> segments) {
    lose = [segments = std::move(segments)](const Segment& segment) mutable {
      return segment.payload > 0 && segments.erase((segment.sequence - client_sequence - 1) / 1000) > 0;
    };
  }

  void transfer(std::uint64_t bytes) {
    client.connect();
    client.write(bytes);
    client.close();
    while (true) {
      if (server.peer_closed()) server.close();
      if (server.delivered() == bytes) completed = std::min(completed, now);
      flush(client, server, from_client);
      flush(server, client, from_server);
      const Time arrival = wire_.empty() ? never : wire_.begin()->first;
      const Time next = std::min({arrival, client.deadline(), server.deadline()});
      if (next == never) return;
      now = next;
      if (arrival == now) {
        const auto [receiver, segment] = wire_.extract(wire_.begin()).mapped();
        receiver->receive(now, segment);
      } else {
        client.expire(now);
        server.expire(now);
      }
    }
  }

  /// Data segments sent in each round trip that has any.
  [[nodiscard]] std::vector<int> flights() const {
    std::map<Time, int> counts;
    for (const Sent& sent : from_client) {
      if (sent.segment.payload > 0) ++counts[sent.time];
    }
    std::vector<int> sizes;
    sizes.reserve(counts.size());
    for (const auto& [time, count] : counts) sizes.push_back(count);
    return sizes;
  }

  model::TcpOptions options;
  TcpConnection client{options, client_sequence};
  TcpConnection server{options, 7};
  std::function<bool(const Segment&)> lose = [](const Segment&) { return false; };
  std::vector<Sent> from_client;
  std::vector<Sent> from_server;
  Time now{};
  Time completed = never;

 private:
  void flush(TcpConnection& sender, TcpConnection& receiver, std::vector<Sent>& log) {
    std::vector<Segment> out;
    sender.flush(now, out);
    for (const Segment& segment : out) {
      log.push_back({now, segment});
      if (!lose(segment)) wire_.emplace(now + 50ms, std::pair(&receiver, segment));
    }
  }

  std::multimap<Time, std::pair<TcpConnection*, Segment>> wire_;
};

TEST(Tcp, OpensAndClosesAsTheRfcShows) {
  TcpPair pair;
  pair.transfer(10);
  using namespace tcp_flag;
  const auto flags = [](const std::vector<TcpPair::Sent>& log) {
    std::vector<int> all(log.size());
    std::transform(log.begin(), log.end(), all.begin(), [](const auto& sent) { return sent.segment.flags; });
    return all;
  };
  EXPECT_EQ(flags(pair.from_client), (std::vector<int>{syn, ack, ack | fin, ack}));
  EXPECT_EQ(flags(pair.from_server), (std::vector<int>{syn | ack, ack, ack | fin}));
  EXPECT_EQ(pair.from_server.back().segment.acknowledgment, TcpPair::client_sequence + 12);
  EXPECT_EQ(pair.completed, 150ms);
  EXPECT_TRUE(pair.client.peer_closed());
}

TEST(Tcp, SlowStartDoublesUpToTheReceiveWindow) {
  TcpPair pair;
  pair.transfer(200'000);
  EXPECT_EQ(pair.flights(), (std::vector<int>{10, 20, 40, 65, 65}));
}

TEST(Tcp, ScalesLargeWindows) {
  TcpPair pair({.receive_window = 200'000});
  pair.transfer(710'000);
  EXPECT_EQ(pair.from_client[0].segment.options.window_scale, 2);
  EXPECT_EQ(pair.flights(), (std::vector<int>{10, 20, 40, 80, 160, 200, 200}));
}

TEST(Tcp, FillsAWindowSmallerThanASegment) {
  TcpPair pair({.receive_window = 400});
  pair.transfer(1000);
  EXPECT_EQ(pair.flights(), (std::vector<int>{1, 1, 1}));
  EXPECT_EQ(pair.completed, 350ms);
}

TEST(Tcp, FastRetransmitHalvesTheWindowWhichThenGrowsByASegmentEachRoundTrip) {
  TcpPair pair({.initial_window = 40, .receive_window = 1'000'000});
  pair.lose_once({0});
  pair.transfer(400'000);
  EXPECT_EQ(pair.client.retransmissions(), 1U);
  const std::vector<int> flights = pair.flights();
  EXPECT_NEAR(flights[2], 20, 1);
  EXPECT_NEAR(flights[10] - flights[2], 8, 1);
}

TEST(Tcp, NewRenoMendsOneHoleEachRoundTripAndSackAllAtOnce) {
  for (const bool sack : {false, true}) {
    TcpPair pair({.initial_window = 20, .sack = sack});
    pair.lose_once({1, 3, 5, 7});
    pair.transfer(20'000);
    EXPECT_EQ(pair.client.retransmissions(), 4U);
    EXPECT_EQ(pair.completed, sack ? 250ms : 550ms);
  }
}

TEST(Tcp, ALostTailWaitsForTheLeastTimeout) {
  TcpPair pair;
  pair.lose_once({4});
  pair.transfer(5000);
  EXPECT_EQ(pair.completed, 200ms + 1s + 50ms);
}

TEST(Tcp, BacksOffAndGivesUpWhenNothingGetsThrough) {
  TcpPair pair;
  pair.lose = [](const Segment&) { return true; };
  pair.transfer(5000);
  std::vector<Time> times;
  times.reserve(pair.from_client.size());
  for (const auto& sent : pair.from_client) times.push_back(sent.time);
  EXPECT_EQ(times, (std::vector<Time>{0s, 1s, 3s, 7s, 15s, 31s, 63s, 123s}));
  EXPECT_TRUE(pair.client.failed());
}

TEST(Tcp, DelaysAnAckUntilASecondSegmentOrTheTimer) {
  TcpPair pair({.initial_window = 3, .receive_window = 3000, .delayed_ack = true});
  pair.lose_once({3});
  pair.transfer(4000);
  EXPECT_EQ(pair.from_server[1].time, 150ms);
  EXPECT_EQ(pair.from_server[1].segment.acknowledgment, TcpPair::client_sequence + 2001);
  EXPECT_EQ(pair.from_server[2].time, 350ms);
}

TEST(Tcp, CubicFollowsItsCurveAfterALoss) {
  TcpPair pair({.initial_window = 200, .receive_window = 1'000'000, .congestion = model::ModelChoice{"cubic", {}}});
  pair.lose_once({0});
  pair.transfer(20'000'000);
  const std::vector<int> flights = pair.flights();
  const double plateau = std::cbrt(200 * 0.3 / 0.4);  // RFC 9438, 4.2.
  for (const int round : {10, 30, 53, 90}) {
    EXPECT_NEAR(flights[2 + round], 0.4 * std::pow(0.1 * round - plateau, 3) + 200, 4) << round;
  }
}

TEST(Tcp, CubicGrowsSlowerThanRenoUntilItRegainsTheWindowThatItLost) {
  const model::ModelChoice choice{"cubic", {}};
  const auto cubic = CongestionControl::make({choice});
  cubic->threshold_after({.window = 100'000, .segment = 1000});
  std::int64_t window = cubic->threshold_after({.window = 80'000, .segment = 1000});
  // The clock stands still, so only the Reno-friendly estimate grows. Fast convergence has lowered the peak to 68.
  int rounds = 0;
  for (; window < 80'000; ++rounds) {
    window += cubic->increase({.now = {}, .round_trip = {}, .bytes = window, .window = window, .segment = 1000});
  }
  EXPECT_NEAR(rounds, (80 - 56) / (3 * 0.3 / 1.7), 1);  // RFC 9438, 4.3.
}

TEST(Tcp, DeliversEverythingThroughRandomLoss) {
  for (std::uint64_t seed = 0; seed < 64; ++seed) {
    TcpPair pair({.congestion = seed % 2 == 0 ? model::ModelChoice{"newreno", {}} : model::ModelChoice{"cubic", {}},
                  .delayed_ack = seed / 2 % 2 == 0,
                  .sack = seed / 4 % 2 == 0});
    model::RandomStream random(seed, model::Purpose::link_loss, 0);
    pair.lose = [&](const Segment&) { return random.uniform() < 0.003 * static_cast<double>(seed); };
    pair.transfer(150'123);
    EXPECT_EQ(pair.server.delivered(), 150'123U) << seed;
    EXPECT_TRUE(pair.client.peer_closed()) << seed;
  }
}

}  // namespace
}  // namespace dsb::transport
