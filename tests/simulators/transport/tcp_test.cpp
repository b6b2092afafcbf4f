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
  std::function<bool(const Segment&)> marks = [](const Segment&) { return false; };
  std::vector<Sent> from_client;
  std::vector<Sent> from_server;
  Time now{};
  Time completed = never;

 private:
  void flush(TcpConnection& sender, TcpConnection& receiver, std::vector<Sent>& log) {
    std::vector<Segment> out;
    sender.flush(now, out);
    for (Segment& segment : out) {
      log.push_back({now, segment});
      if (segment.ecn() != 0 && segment.payload > 0 && marks(segment))
        segment.type_of_service = schemas::ip::congestion_experienced;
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

/// When the client sent the segment that begins at this byte.
std::vector<Time> times_of(const TcpPair& pair, std::uint32_t byte) {
  std::vector<Time> times;
  for (const auto& [time, segment] : pair.from_client) {
    if (segment.payload > 0 && segment.sequence == TcpPair::client_sequence + 1 + byte) times.push_back(time);
  }
  return times;
}

TEST(Tcp, TheTimerStaysBackedOffUntilARoundTripIsMeasured) {
  TcpPair pair({.initial_window = 2});
  pair.lose = [losses = std::map<std::uint32_t, int>{{0, 1}, {1000, 2}}](const Segment& segment) mutable {
    return segment.payload > 0 && losses[segment.sequence - TcpPair::client_sequence - 1]-- > 0;
  };
  pair.transfer(2000);
  // The ACK at 1.2 s is of a retransmission, so it measures nothing (RFC 6298, sections 3 and 5).
  EXPECT_EQ(times_of(pair, 1000), (std::vector<Time>{100ms, 1200ms, 3200ms}));
}

TEST(Tcp, ALostSynLeavesOneSegmentAndThreeTimesTheFirstTimeout) {
  for (const Time initial : {Time{1s}, Time{200ms}}) {
    TcpPair pair({.min_rto = initial, .initial_rto = initial});
    pair.lose = [sent = 0](const Segment& segment) mutable {
      if (segment.flags != tcp_flag::syn && segment.payload == 0) return false;
      ++sent;
      return sent == 1 || sent == 3;
    };
    pair.transfer(7000);
    EXPECT_EQ(pair.flights()[0], 1);                                                          // RFC 5681, 3.1.
    EXPECT_EQ(times_of(pair, 0), (std::vector<Time>{initial + 100ms, 4 * initial + 100ms}));  // RFC 6298, 5.7.
  }
}

TEST(Tcp, ShortTimeoutsStillTryForThreeMinutes) {
  TcpPair pair({.min_rto = 1ms, .initial_rto = 1ms});
  pair.lose = [](const Segment&) { return true; };
  pair.transfer(1);
  EXPECT_EQ(pair.from_client[1].time, 1ms);
  EXPECT_GE(pair.now, 180s);  // RFC 9293, MUST-23.
}

TEST(Tcp, TheTimerWaitsAWholeTimeoutAfterAFastRetransmission) {
  TcpPair pair;
  pair.lose = [count = 0](const Segment& segment) mutable {
    return segment.payload > 0 && segment.sequence == TcpPair::client_sequence + 1 && ++count <= 2;
  };
  pair.transfer(10'000);
  EXPECT_EQ(times_of(pair, 0), (std::vector<Time>{100ms, 200ms, 1200ms}));
}

/// An end that has shaken hands with a peer whose first sequence number is 500, and expects byte 501.
struct OpenConnection {
  OpenConnection() {
    tcp.connect();
    answer_to({});
    answer_to({500, 101, 0xffff, 0, tcp_flag::syn | tcp_flag::ack, 0, {}});
  }

  std::vector<Segment> answer_to(const Segment& segment) {
    std::vector<Segment> out;
    tcp.receive(0s, segment);
    tcp.flush(0s, out);
    return out;
  }

  model::TcpOptions options;
  TcpConnection tcp{options, 100};
};

TEST(Tcp, OnlyAResetWithTheNextSequenceNumberEndsAConnection) {
  OpenConnection end;
  EXPECT_TRUE(end.answer_to({400, 0, 0, 0, tcp_flag::rst, 0, {}}).empty());
  EXPECT_TRUE(end.answer_to({90'000, 0, 0, 0, tcp_flag::rst, 0, {}}).empty());
  EXPECT_EQ(end.answer_to({600, 0, 0, 0, tcp_flag::rst, 0, {}}).at(0).acknowledgment, 501U);  // RFC 5961, 3.2.
  EXPECT_FALSE(end.tcp.failed());
  end.answer_to({501, 0, 0, 0, tcp_flag::rst, 0, {}});
  EXPECT_TRUE(end.tcp.failed());
}

TEST(Tcp, ASynIsResetOnlyByWhatAcknowledgesIt) {
  const model::TcpOptions options;
  TcpConnection tcp(options, 100);
  std::vector<Segment> out;
  tcp.connect();
  tcp.flush(0s, out);
  tcp.receive(0s, {0, 0, 0, 0, tcp_flag::rst, 0, {}});
  tcp.receive(0s, {0, 77, 0, 0, tcp_flag::rst | tcp_flag::ack, 0, {}});
  tcp.receive(0s, {0, 77, 0, 0, tcp_flag::syn | tcp_flag::ack, 0, {}});
  tcp.flush(0s, out);
  EXPECT_EQ(std::pair(out.back().flags, out.back().sequence), std::pair(tcp_flag::rst, 77U));
  EXPECT_FALSE(tcp.failed());
  tcp.receive(0s, {0, 101, 0, 0, tcp_flag::rst | tcp_flag::ack, 0, {}});
  EXPECT_TRUE(tcp.failed());
}

TEST(Tcp, AnUnacceptableSegmentIsAcknowledgedAndNotTaken) {
  OpenConnection end;
  const Segment keep_alive{500, 101, 0xffff, 0, tcp_flag::ack, 0, {}};
  const Segment beyond_window{501 + 0xffff, 101, 0xffff, 10, tcp_flag::ack, 0, {}};
  const Segment acknowledges_too_much{501, 5000, 0xffff, 10, tcp_flag::ack, 0, {}};
  for (const Segment& segment : {keep_alive, beyond_window, acknowledges_too_much}) {
    EXPECT_EQ(end.answer_to(segment).at(0).acknowledgment, 501U);
  }
  EXPECT_TRUE(end.answer_to({501, 0, 0xffff, 10, 0, 0, {}}).empty());  // Without the flag ACK.
  EXPECT_EQ(end.tcp.delivered(), 0U);
}

TEST(Tcp, BothEndsMayOpenAtOnce) {
  TcpPair pair;
  pair.server.connect();
  pair.transfer(5000);
  EXPECT_EQ(pair.server.delivered(), 5000U);
  EXPECT_LT(pair.completed, 1s);
}

TEST(Tcp, CubicsCurveStandsStillWhileTheWindowIsUnused) {
  const model::ModelChoice choice{"cubic", {}};
  const auto growth_after = [&](Time pause) {
    const auto cubic = CongestionControl::make({choice});
    const std::int64_t window = cubic->threshold_after({.window = 100'000, .segment = 1000});
    cubic->increase({1s, 50ms, 1000, window, 1000});
    cubic->on_window_unused(1s + pause);
    return cubic->increase({2s + pause, 50ms, 1000, window, 1000});
  };
  EXPECT_EQ(growth_after(30s), growth_after(0s));
}

TEST(Ecn, IsAgreedInTheHandshakeAndAllowedOnlyOnNewData) {
  TcpPair pair({.ecn = true});
  pair.lose_once({0});
  pair.transfer(10'000);
  using namespace tcp_flag;
  EXPECT_EQ(pair.from_client[0].segment.flags, syn | ece | cwr);
  EXPECT_EQ(pair.from_server[0].segment.flags, syn | ack | ece);
  std::string capable;
  for (const auto& sent : pair.from_client) capable += sent.segment.ecn() != 0 ? 'E' : '.';
  EXPECT_EQ(capable, "..EEEEEEEEEE..");
}

TEST(Ecn, MarksHalveTheWindowOnceInARoundTripWithoutALoss) {
  TcpPair pair({.initial_window = 40, .receive_window = 1'000'000, .ecn = true});
  pair.marks = [count = 0](const Segment&) mutable { return count++ < 5; };
  pair.transfer(400'000);
  EXPECT_EQ(pair.client.retransmissions(), 0U);
  EXPECT_EQ(pair.flights()[1], 20);
  EXPECT_NEAR(pair.flights()[9] - pair.flights()[1], 8, 1);
  EXPECT_EQ(
      std::ranges::count_if(pair.from_client,
                            [](const auto& sent) { return sent.segment.flags == (tcp_flag::ack | tcp_flag::cwr); }),
      1);
}

TEST(Ecn, AMarkOnAWindowOfOneSegmentWaitsForTheTimer) {
  TcpPair pair({.initial_window = 1, .ecn = true});
  pair.marks = [count = 0](const Segment&) mutable { return count++ == 0; };
  pair.transfer(2000);
  EXPECT_EQ(times_of(pair, 1000), std::vector<Time>{200ms + 1s});  // RFC 3168, 6.1.2.
}

TEST(Dctcp, CutsByHalfOfTheAverageShareThatWasMarked) {
  const model::ModelChoice choice{"dctcp", {{"gain", 0.0625}}};
  const auto dctcp = CongestionControl::make({choice});
  for (int round = 0; round < 10; ++round) {
    dctcp->on_echo({3000, false, false});
    dctcp->on_echo({1000, true, true});
  }
  const double alpha = 0.25 + 0.75 * std::pow(15.0 / 16, 10);  // RFC 8257, 3.3.
  EXPECT_NEAR(dctcp->threshold_after_mark({100'000, 1000}), 100'000 * (1 - alpha / 2), 1);
  EXPECT_EQ(dctcp->threshold_after({100'000, 1000}), 50'000);
}

TEST(Dctcp, DelayedAcksEchoExactlyTheBytesThatWereMarked) {
  TcpPair pair({.congestion = {"dctcp", {{"gain", 0.0625}}}, .delayed_ack = true, .ecn = true});
  model::RandomStream random(1, model::Purpose::queue_drop, 0);
  std::uint64_t marked = 0;
  pair.marks = [&](const Segment& segment) {
    const bool marks = !segment.has(tcp_flag::fin) && random.uniform() < 0.3;
    marked += marks ? segment.payload : 0;
    return marks;
  };
  pair.transfer(300'000);
  std::uint64_t echoed = 0;
  for (std::size_t index = 1; index < pair.from_server.size(); ++index) {
    const Segment& ack = pair.from_server[index].segment;
    if (ack.has(tcp_flag::ece)) echoed += ack.acknowledgment - pair.from_server[index - 1].segment.acknowledgment;
  }
  EXPECT_EQ(echoed, marked);
  EXPECT_LT(pair.from_server.size(), 270U);
}

TEST(Tcp, DeliversEverythingThroughRandomLoss) {
  for (std::uint64_t seed = 0; seed < 64; ++seed) {
    TcpPair pair({.congestion = seed % 2 == 0 ? model::ModelChoice{"newreno", {}} : model::ModelChoice{"cubic", {}},
                  .delayed_ack = seed / 2 % 2 == 0,
                  .sack = seed / 4 % 2 == 0,
                  .ecn = seed / 8 % 2 == 0});
    pair.marks = [count = 0](const Segment&) mutable { return ++count % 7 == 0; };
    model::RandomStream random(seed, model::Purpose::link_loss, 0);
    pair.lose = [&](const Segment&) { return random.uniform() < 0.003 * static_cast<double>(seed); };
    pair.transfer(150'123);
    EXPECT_EQ(pair.server.delivered(), 150'123U) << seed;
    EXPECT_TRUE(pair.client.peer_closed()) << seed;
  }
}

}  // namespace
}  // namespace dsb::transport
