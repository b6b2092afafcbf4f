#include "wired/engine.hpp"

#include <gtest/gtest.h>

#include "kernel/regions.hpp"
#include "model/random.hpp"
#include "part/part.hpp"
#include "routing/routing.hpp"
#include "support/sample_models.hpp"

namespace dsb::wired {
namespace {

using namespace std::chrono_literals;
using model::Pattern;
using model::Protocol;
using model::Time;

/// A chain of links on which 1,000 bytes take 1 ms, each with 5 ms of delay, and one flow from end to end.
model::Network chain(std::uint32_t links, const model::Behaviour& behaviour, std::uint64_t bytes) {
  model::Network network;
  network.nodes.resize(links + 1);
  network.queues.emplace_back();
  for (std::uint32_t link = 0; link < links; ++link) network.links.push_back({{}, {link, link + 1}, 0, 8'000'000, 5ms});
  network.behaviours = {behaviour};
  network.flows = {{.from = 0, .to = links, .bytes = bytes}};
  routing::assign_routes(network);
  return network;
}

Time completion(const model::Network& network) {
  const auto engine = make_engine(network);
  engine->run_until(model::never);
  EXPECT_EQ(engine->tally().created, engine->tally().delivered);
  return std::min(engine->flow_outcomes()[0].completed_at, engine->flow_outcomes()[1].completed_at);
}

const model::Behaviour udp{
    .protocol = Protocol::udp, .pattern = Pattern::constant_rate, .tcp = {}, .packet = 972, .rate_bps = 777'600};

TEST(Wired, ConstantRatePacketsAreStoredAndForwarded) {
  EXPECT_EQ(completion(chain(3, udp, 9720)), 9 * 10ms + 3 * 6ms);
}

TEST(Wired, AnOnOffSourceIsSilentWhileOff) {
  model::Behaviour on_off = udp;
  on_off.pattern = Pattern::on_off;
  on_off.on = 40ms;
  on_off.off = 1s;
  EXPECT_EQ(completion(chain(1, on_off, 9720)), 9 * 10ms + 2 * 1s + 6ms);
  on_off.exponential = true;
  const std::chrono::duration<double> taken = completion(chain(1, on_off, 972 * 8000));
  EXPECT_NEAR(taken.count(), 80 + 2000, 4 * 63);  // 2,000 silences on average; their sum deviates by sqrt(2 * 2000).
}

TEST(Wired, RequestsAndResponsesAlternate) {
  const model::Behaviour telnet{
      .pattern = Pattern::request_response, .tcp = {}, .request = 60, .response = 960, .think = 1s};
  const Time handshake = 2 * (44us + 5ms);
  const Time exchange = (100us + 5ms) + (40us + 1ms + 5ms);  // The response follows an ACK.
  EXPECT_EQ(completion(chain(1, telnet, 3 * 1020)), handshake + 40us + 3 * exchange + 2 * 1s);
}

TEST(Wired, StopLeavesPacketsInFlight) {
  model::Network network = chain(3, udp, 9720);
  network.stop = 25ms;
  const auto engine = make_engine(network);
  engine->run_until(model::never);
  EXPECT_EQ(engine->tally().created, 3U);
  EXPECT_EQ(engine->tally().delivered, 1U);
  EXPECT_EQ(engine->packets_in_flight(), 2U);
  EXPECT_EQ(engine->tally().hops, 3U + 3U + 1U);
}

struct Recorder : Boundary {
  void leave(model::LinkId, Time, const Packet& packet, std::span<const std::byte> baggage,
             const kernel::IpExtras&) override {
    packets.push_back(packet);
    baggages.emplace_back(baggage.begin(), baggage.end());
  }
  std::vector<Packet> packets;
  std::vector<std::vector<std::byte>> baggages;
};

TEST(Wired, ARouterCarriesBaggageAndCountsDownTheTtl) {
  const model::Network whole = chain(2, udp, 1);
  Recorder recorder;
  const auto router = make_engine(part::extract_part(whole, {0, 1, 0}, 1), &recorder);
  const std::vector<std::byte> baggage{std::byte{1}, std::byte{2}};
  Packet packet{.destination = whole.nodes[2].address, .length = 100, .time_to_live = 2, .options = {}};
  router->arrive(model::LinkId{0}, 1ms, packet, baggage, {});
  packet.time_to_live = 1;
  router->arrive(model::LinkId{0}, 2ms, packet, baggage, {});
  router->run_until(model::never);
  ASSERT_EQ(recorder.packets.size(), 1U);
  EXPECT_EQ(recorder.packets[0].time_to_live, 1);
  EXPECT_EQ(recorder.baggages[0], baggage);
  EXPECT_EQ(router->tally().dropped, 1U);
}

TEST(Wired, PacketsKeepTheirOwnBaggageThoughManyHaveTheSame) {
  const model::Network whole = chain(2, udp, 1);
  Recorder recorder;
  const auto router = make_engine(part::extract_part(whole, {0, 1, 0}, 1), &recorder);
  const Packet packet{.destination = whole.nodes[2].address, .length = 100, .time_to_live = 9, .options = {}};
  model::RandomStream random(1, model::Purpose::traffic, 0);
  std::vector<std::vector<std::byte>> sent;
  for (int count = 1; count <= 3000; ++count) {
    sent.emplace_back(random.below(4) * 30, static_cast<std::byte>(random.below(100)));
    router->arrive(model::LinkId{0}, count * 1ms, packet, sent.back(), {});
    if (random.below(200) == 0) router->run_until((count - random.below(50)) * 1ms);
  }
  router->run_until(model::never);
  router->finish();
  EXPECT_EQ(recorder.baggages, sent);
}

TEST(Wired, SimultaneousArrivalsOverOneLinkKeepTheirSequence) {
  const model::Network whole = chain(2, udp, 1);
  for (const Time time : {Time{1ms}, Time{100s}}) {
    Recorder recorder;
    const auto router = make_engine(part::extract_part(whole, {0, 1, 0}, 1), &recorder);
    Packet packet{.destination = whole.nodes[2].address, .length = 100, .time_to_live = 9, .options = {}};
    for (; packet.identification < 100; ++packet.identification) router->arrive(model::LinkId{0}, time, packet, {}, {});
    router->run_until(model::never);
    ASSERT_EQ(recorder.packets.size(), 100U);
    for (std::size_t index = 0; index < 100; ++index) ASSERT_EQ(recorder.packets[index].identification, index);
  }
}

TEST(Wired, RefusesAPacketSmallerThanAnIpHeader) {
  Recorder recorder;
  const auto router = make_engine(part::extract_part(chain(2, udp, 1), {0, 1, 0}, 1), &recorder);
  EXPECT_THROW(router->arrive(model::LinkId{0}, 1ms, {.length = 19, .options = {}}, {}, {}), std::runtime_error);
}

/// Stars of 300 nodes behind long links, with loss, short queues of every kind, and flows that start together.
model::Network lossy_stars(std::uint64_t seed) {
  model::RandomStream random(seed, model::Purpose::topology, 0);
  model::Network network;
  network.seed = seed;
  network.nodes.resize(900);
  network.queues = {{.limit = 1}, {.discipline = sample_models::red()}, {.discipline = sample_models::codel()}};
  for (std::uint32_t node = 0; node < 900; ++node) {
    const bool hub = node % 300 == 0;
    network.links.push_back({{},
                             {node, hub ? (node + 300) % 900 : node / 300 * 300},
                             node % 900 / 300,
                             hub ? 2'000'000U : 10'000'000U,
                             hub ? 20ms : 1ms,
                             hub ? 0.01 : 0});
  }
  network.behaviours = {
      {}, {.tcp = {.congestion = model::ModelChoice{"cubic", {}}, .delayed_ack = true, .sack = true}}, udp};
  for (std::uint32_t flow = 0; flow < 60; ++flow) {
    const auto from = static_cast<model::NodeIndex>(random.below(900));
    const auto to = static_cast<model::NodeIndex>((from + 1 + random.below(899)) % 900);
    network.flows.push_back({.behaviour = flow % 3, .from = from, .to = to, .bytes = 60'000});
  }
  routing::assign_routes(network);
  return network;
}

/// Engines that take turns, a lookahead at a time.
class SplitRun : Boundary {
 public:
  SplitRun(const model::Network& whole, std::uint32_t parts) : whole_(whole), owners_(whole.nodes.size()) {
    for (std::uint32_t node = 0; node < owners_.size(); ++node) owners_[node] = node * 7 % parts;
    for (std::uint32_t part = 0; part < parts; ++part) {
      engines_.push_back(make_engine(part::extract_part(whole, owners_, part), this));
    }
  }

  std::uint64_t fingerprint(Time lookahead = 1ms) {
    for (Time begin = next_time(); begin != model::never; begin = next_time()) {
      for (running_ = 0; running_ < engines_.size(); ++running_) engines_[running_]->run_until(begin + lookahead);
    }
    std::uint64_t sum = 0;
    for (const auto& engine : engines_) {
      engine->finish();
      sum += engine->tally().fingerprint;
    }
    return sum;
  }

 private:
  [[nodiscard]] Time next_time() const {
    Time next = model::never;
    for (const auto& engine : engines_) next = std::min(next, engine->next_event_time());
    return next;
  }

  void leave(model::LinkId link, Time arrival, const Packet& packet, std::span<const std::byte> baggage,
             const kernel::IpExtras&) override {
    const auto [a, b] = whole_.links[static_cast<std::size_t>(link)].ends;
    engines_[owners_[owners_[a] == running_ ? b : a]]->arrive(link, arrival, packet, baggage, {});
  }

  const model::Network& whole_;
  std::vector<std::uint32_t> owners_;
  std::vector<std::unique_ptr<Engine>> engines_;
  std::size_t running_ = 0;
};

TEST(Wired, RegionsAndSplitsLeaveTheFingerprintAlone) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const model::Network network = lossy_stars(seed);
    ASSERT_GT(kernel::find_regions(network).count, 1U);
    const auto whole = make_engine(network);
    whole->run_until(model::never);
    EXPECT_GT(whole->tally().dropped, 0U);
    EXPECT_EQ(whole->tally().created, whole->tally().delivered + whole->tally().dropped);
    EXPECT_EQ(SplitRun(network, 2).fingerprint(), whole->tally().fingerprint);
    EXPECT_EQ(SplitRun(network, 5).fingerprint(), whole->tally().fingerprint);
  }
}

TEST(Wired, LanesLeaveTheFingerprintAlone) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    model::Network network = lossy_stars(seed);
    network.links.update_all([](model::Link& link) {
      link.rate_bps *= 10'000;
      link.delay = link.ends[0] % 20 == 1 ? 300ns : 1us;
    });
    ASSERT_GT(kernel::find_regions(network).shape.lanes, 3U);
    model::Network with_a_host = network;
    with_a_host.messaging.hosts.emplace_back();
    ASSERT_EQ(kernel::find_regions(with_a_host).shape.lanes, 1U);
    const auto in_one_order = make_engine(with_a_host);
    in_one_order->run_until(model::never);
    EXPECT_GT(in_one_order->tally().dropped, 0U);
    EXPECT_EQ(SplitRun(network, 1).fingerprint(700ns), in_one_order->tally().fingerprint);
    EXPECT_EQ(SplitRun(network, 1).fingerprint(), in_one_order->tally().fingerprint);
    EXPECT_EQ(SplitRun(network, 2).fingerprint(300ns), in_one_order->tally().fingerprint);
  }
}

}  // namespace
}  // namespace dsb::wired
