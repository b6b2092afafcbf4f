#include <atomic>
#include <thread>

#include "federation.hpp"
#include "transport/transport.hpp"

namespace dsb::rtikit::test {
namespace {

TEST(LoneFederate, GetsOneWindowToTheStop) {
  for (const SyncKind sync : live_algorithms) {
    Rti rti(federation_of(1, sync, 5s));
    rti.start();
    const std::optional<Window> window = rti.next_window(2s);
    ASSERT_TRUE(window);
    EXPECT_EQ(window->begin, 2s);
    EXPECT_EQ(window->end, 5s);
    EXPECT_FALSE(rti.next_window(5s));
    rti.leave();
  }
}

TEST(Windows, LastOneIntervalOfNullMessages) {
  Config config = federation_of(2, SyncKind::null, 1s);
  config.nulls_per_lookahead = 4;
  const auto federate = [](Rti& rti) {
    start_ring(rti, 200ms);
    Time longest{0};
    Time reached{0};
    while (const auto window = rti.next_window(reached)) {
      // Within a lookahead of the stop, peers need no more promises.
      if (window->begin < 800ms) longest = std::max(longest, window->end - window->begin);
      reached = window->end;
    }
    EXPECT_EQ(longest, 50ms);
    EXPECT_EQ(reached, 1s);
  };
  EXPECT_EQ(fake_outcome(config, federate), "");
}

TEST(TimeAdvanceRequest, IsGrantedWhatItAskedWithAllArrivalsUpToIt) {
  const auto federate = [](Rti& rti) {
    const Publication link = start_ring(rti, 1ms);
    for (const Time time : {11ms, 3ms, 10ms, 19ms, 20ms}) rti.update(link, time, {});
    if (rti.config().rank == 0) {
      EXPECT_EQ(next_event(rti, 10ms), 3ms);
      return;
    }
    EXPECT_EQ(next_step(rti, 10ms), 10ms);
    EXPECT_EQ(reflect_all(rti), 2U);
    EXPECT_EQ(next_step(rti, 20ms), never);
    EXPECT_EQ(reflect_all(rti), 2U);
  };
  for (const SyncKind sync : live_algorithms) EXPECT_EQ(fake_outcome(federation_of(2, sync, 20ms), federate), "");
}

TEST(AutomaticSync, JumpsAYearOfIdleTime) {
  constexpr Time year = 365 * 24h;
  const auto federate = [&](Rti& rti) {
    start_ring(rti, 1us);
    for (int years = 1; years <= 20; ++years) EXPECT_EQ(next_event(rti, years * year), years * year);
    EXPECT_EQ(next_event(rti, never), never);
    EXPECT_LT(rti.statistics().null_messages, 1000U);
  };
  EXPECT_EQ(fake_outcome(federation_of(5), federate), "");
}

TEST(AutomaticSync, CostsLittleMoreThanTheButterflyWhenEventsComeInSparseBursts) {
  const auto messages_under = [](SyncKind sync) {
    std::uint64_t messages = 0;
    const auto federate = [&](Rti& rti) {
      const Publication link = start_ring(rti, 1ms);
      // Every second, an update goes there and back twice.
      for (Time burst = rti.config().rank == 0 ? 1s : never; next_event(rti, burst) != never;) {
        if (rti.now() == burst) burst += 1s;
        reflect_all(rti);
        if (rti.now() % 1s < 4ms) rti.update(link, rti.now() + 1ms, {});
      }
      messages += rti.statistics().null_messages + rti.statistics().reduction_messages;
    };
    EXPECT_EQ(fake_outcome(federation_of(2, sync, 200s), federate), "");
    return messages;
  };
  EXPECT_LT(messages_under(SyncKind::automatic), messages_under(SyncKind::butterfly) * 11 / 10);
}

TEST(AutomaticSync, SeldomReducesWhileTheNeighboursOfAnIdleFederateAreBusy) {
  const auto federate = [](Rti& rti) {
    start_ring(rti, 1ms);
    for (Time time = 0ms; rti.config().rank != 2 && time < 4s; time += 250us) next_event(rti, time);
    next_event(rti, never);
    // The butterfly would take 4,000.
    EXPECT_LT(rti.statistics().reductions, 200U);
  };
  EXPECT_EQ(fake_outcome(federation_of(4), federate), "");
}

std::uint64_t reductions_beside_an_idler(bool nlbts) {
  Config config = federation_of(2, SyncKind::butterfly, 100ms);
  config.nlbts = nlbts;
  config.fast_path = false;
  std::uint64_t reductions = 0;
  const auto federate = [&](Rti& rti) {
    start_ring(rti, 10ms);
    for (Time time = 0ms; next_event(rti, rti.config().rank == 0 ? time : never) != never;) time += 10us;
    reductions = rti.statistics().reductions;
  };
  EXPECT_EQ(fake_outcome(config, federate), "");
  return reductions;
}

TEST(Nlbts, KeepsAnIdleFederateFromSwampingABusyOne) {
  EXPECT_EQ(reductions_beside_an_idler(true), 10U);
  EXPECT_GT(reductions_beside_an_idler(false), 100U);
}

class CountingTransport final : public Transport {
 public:
  explicit CountingTransport(int& receives) : receives_(receives) {}
  void connect(std::span<const Rank>) override {}
  std::size_t send(Rank, ByteView) override { return 0; }
  void receive(Receiver&) override { ++receives_; }
  void wait() override {}
  void abort(const Failure&) noexcept override {}
  void leave() override {}

 private:
  int& receives_;
};

int receives_in_requests(int requests, bool fast_path) {
  Config config = federation_of(1);
  config.fast_path = fast_path;
  int receives = 0;
  Rti rti(config, {}, std::make_unique<CountingTransport>(receives));
  rti.start();
  for (int request = 0; request < requests; ++request) next_event(rti, Time{request});
  return receives;
}

TEST(FastPath, SkipsTheTransportButStillDrainsIt) {
  EXPECT_EQ(receives_in_requests(10'000, false), 10'000);
  EXPECT_EQ(receives_in_requests(10'000, true), 10);
}

TEST(Pacing, BoundsWhatAFastSenderPilesUpAtASlowReceiver) {
  const Bytes message(1 << 20);
  for (const SyncKind sync : live_algorithms) {
    std::atomic<int> outstanding = 0;
    int most_outstanding = 0;
    // The receiver keeps draining its transport while it waits for f2, which in turn needs promises from the sender.
    const auto federate = [&](Rti& rti) {
      const Rank rank = rti.config().rank;
      if (rank == 0) rti.publish(LinkId{1}, 5ms);
      if (rank != 1) rti.publish(LinkId{10 + rank}, 1ms);
      if (rank == 1) rti.subscribe(LinkId{1});
      if (rank != 0) rti.subscribe(LinkId{rank == 1 ? 12U : 10U});
      rti.start();
      for (Time time = 0ms; next_event(rti, time) != never; time = rti.now() + 1ms) {
        if (rank == 2) std::this_thread::sleep_for(4ms);
        outstanding -= static_cast<int>(reflect_all(rti));
        if (rank != 0) continue;
        rti.update(Publication{0}, time + 5ms, message);
        most_outstanding = std::max(most_outstanding, ++outstanding);
      }
    };
    EXPECT_THAT(run_threads(each_rank(federation_of(3, sync, 120ms)), federate), Each(""));
    EXPECT_LT(most_outstanding, 48);
  }
}

std::string misuse_by_f1(const std::function<void(Rti&, Publication)>& misuse) {
  return fake_outcome(federation_of(2), [&](Rti& rti) {
    const Rank rank = rti.config().rank;
    const Publication link = rti.publish(LinkId{rank}, 10ns, rank == 0 ? "there" : "back");
    rti.subscribe(LinkId{1 - rank});
    rti.start();
    if (rank == 0) rti.update(link, 50ns, {});
    next_event(rti, 5ns);
    if (rank == 1) misuse(rti, link);
  });
}

TEST(Misuse, ASendWithinTheLookaheadIsAnError) {
  EXPECT_EQ(misuse_by_f1([](Rti& rti, Publication link) { rti.update(link, 15ns, {}); }), "");
  EXPECT_EQ(misuse_by_f1([](Rti& rti, Publication link) { rti.update(link, 14ns, {}); }),
            "federate \"f1\" violated its lookahead on link \"back\": at 5 ns it sent an update for 14 ns, but the "
            "lookahead of 10 ns allows none before 15 ns");
}

TEST(Misuse, AnOversizedMessageIsRefusedBeforeAnyAllocation) {
  EXPECT_THAT(misuse_by_f1([](Rti& rti, Publication link) { rti.reserve(link, 1s, max_message_bytes + 1); }),
              HasSubstr("sent 33554433 bytes on link \"back\"; the limit is 33554432"));
  EXPECT_THAT(misuse_by_f1([](Rti& rti, Publication link) { rti.reserve(link, 1s, SIZE_MAX); }), HasSubstr("limit"));
}

TEST(Misuse, IsNamed) {
  const std::vector<std::pair<std::string, std::function<void(Rti&, Publication)>>> cases{
      {"go back in time, from 5 ns to 4 ns", [](Rti& rti, auto) { next_event(rti, 4ns); }},
      {"no request pending", [](Rti& rti, auto) { rti.tick(); }},
      {"no request pending", [](Rti& rti, auto) { rti.await_grant(); }},
      {"another was pending", [](Rti& rti, auto) { rti.next_event_request(6ns), rti.next_event_request(7ns); }},
      {"taken all arrivals", [](Rti& rti, auto) { next_event(rti, never), next_event(rti, never); }},
      {"had not reserved", [](Rti& rti, auto) { rti.commit(0); }},
      {"had not reserved", [](Rti& rti, auto link) { rti.reserve(link, 1s, 4), rti.commit(5); }},
      {"while a request was pending",
       [](Rti& rti, auto link) { rti.time_advance_request(1s), rti.update(link, 2s, {}); }},
      {"does not publish", [](Rti& rti, auto) { rti.update(Publication{1}, 1s, {}); }},
      {"cannot subscribe during the run", [](Rti& rti, auto) { rti.subscribe(LinkId{9}); }},
      {"cannot send after it had finished", [](Rti& rti, auto link) { rti.finish(), rti.update(link, 1s, {}); }},
      {"\"f1\" is gathering while federate \"f0\" is leaving", [](Rti& rti, auto) { rti.finish(), rti.gather({}); }},
  };
  for (const auto& [message, misuse] : cases) EXPECT_THAT(misuse_by_f1(misuse), HasSubstr(message));
}

TEST(Links, AZeroLookaheadCycleIsRefusedByName) {
  const auto federate = [](Rti& rti) {
    // f0 feeds the cycle of f1, f2 and f3 without being part of it.
    const Rank rank = rti.config().rank;
    rti.publish(LinkId{rank}, 0ns, std::string(1, static_cast<char>('a' + rank)));
    if (rank > 0) rti.subscribe(LinkId{rank - 1});
    if (rank == 1) rti.subscribe(LinkId{3});
    rti.start();
  };
  EXPECT_THAT(fake_outcome(federation_of(4), federate),
              HasSubstr("refused: time cannot advance around a zero-lookahead cycle: federate \"f1\" -> link \"b\" -> "
                        "federate \"f2\" -> link \"c\" -> federate \"f3\" -> link \"d\" -> federate \"f1\"."));
}

TEST(Links, MustHaveOnePublisherElsewhere) {
  const auto declare = [](const std::vector<Rank>& publishers, const std::vector<Rank>& subscribers) {
    return fake_outcome(federation_of(2), [&](Rti& rti) {
      for (const Rank rank : publishers) rank == rti.config().rank ? void(rti.publish(LinkId{4}, 1ns)) : void();
      for (const Rank rank : subscribers) rank == rti.config().rank ? void(rti.subscribe(LinkId{4})) : void();
      rti.start();
    });
  };
  EXPECT_EQ(declare({0}, {}), "");
  EXPECT_EQ(declare({0, 1}, {}), "refused: link 4 is published twice: by federate \"f0\" and by federate \"f1\"");
  EXPECT_EQ(declare({}, {1}), "refused: federate \"f1\" subscribes to link 4, which no federate publishes");
  EXPECT_EQ(declare({1}, {1}), "refused: federate \"f1\" subscribes to link 4, which it publishes itself");
  EXPECT_EQ(declare({0}, {1, 1}), "refused: federate \"f1\" subscribes to link 4 twice");
}

}  // namespace
}  // namespace dsb::rtikit::test
