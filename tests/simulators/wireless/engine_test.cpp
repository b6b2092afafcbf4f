#include "wireless/engine.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <utility>

#include "model/random.hpp"
#include "part/part.hpp"
#include "routing/routing.hpp"
#include "wired/engine.hpp"

namespace dsb::wireless {
namespace {

using namespace std::chrono_literals;
using model::Time;

constexpr std::uint32_t sites = 4;
constexpr std::uint32_t site_nodes = 5;
constexpr Time shortest_delay = 100us;

void add_link(model::Network& network, model::NodeIndex a, model::NodeIndex b, double loss = 0) {
  network.links.push_back({{}, {a, b}, 0, 8'000'000, shortest_delay * (1 + a % 3), loss});
}

/// A lossy ring of routers, each with hosts in a cell or on links, and TCP and UDP flows, many of them simultaneous.
model::Network random_ring(std::uint64_t seed, bool with_cells) {
  model::RandomStream random(seed, model::Purpose::topology, 0);
  model::Network network;
  network.seed = seed;
  network.stop = seed % 2 == 0 ? model::never : 40ms;
  network.nodes.resize(sites * site_nodes);
  network.queues = {{.limit = 1 + static_cast<std::uint32_t>(random.below(20))}};
  for (std::uint32_t router = 0; router < network.nodes.size(); router += site_nodes) {
    add_link(network, router, (router + site_nodes) % (sites * site_nodes), 0.02);
    model::Cell cell{
        {}, "cell", {.rate_bps = 18'000'000, .queue = 8, .rts_threshold = 250 * router}, {{router, {}, {}}}};
    for (std::uint32_t host = router + 1; host < router + site_nodes; ++host) {
      if (!with_cells) add_link(network, router, host);
      cell.radios.push_back({host, {}, {}});
    }
    if (router % 2 == 0) {
      for (model::Radio& radio : cell.radios) radio.random_waypoint = {80, 30, 10, 100, 0s};
    }
    if (with_cells) network.cells.push_back(cell);
  }
  network.behaviours.resize(2);
  network.behaviours[1].protocol = model::Protocol::udp;
  network.behaviours[1].pattern = model::Pattern::constant_rate;
  network.behaviours[1].rate_bps = 4'000'000;
  for (std::uint32_t index = 0; index < 20; ++index) {
    model::Flow& flow = network.flows.emplace_back();
    flow.behaviour = index % 2;
    flow.from = random.below(network.nodes.size());
    flow.to = (flow.from + 1 + random.below(network.nodes.size() - 1)) % network.nodes.size();
    flow.bytes = 60'000;
    flow.start = 1ms * random.below(3);
  }
  routing::assign_routes(network);
  return network;
}

/// The sum of the results of the engines that ran a network.
struct Totals {
  template <typename AnyEngine>
  void add(const AnyEngine& engine) {
    const kernel::Tally& tally = engine.tally();
    fingerprint += tally.fingerprint;
    hops += tally.hops;
    created += tally.created;
    delivered += tally.delivered;
    dropped += tally.dropped;
    in_flight += engine.packets_in_flight();
    for (const kernel::FlowOutcome& end : engine.flow_outcomes()) radio_retries += end.radio_retries;
    for (const kernel::ChannelOutcome& channel : engine.channel_outcomes()) channel_packets += channel.packets;
  }

  bool operator==(const Totals&) const = default;

  std::uint64_t fingerprint = 0;
  std::uint64_t hops = 0;
  std::uint64_t created = 0;
  std::uint64_t delivered = 0;
  std::uint64_t dropped = 0;
  std::uint64_t in_flight = 0;
  std::uint64_t radio_retries = 0;
  std::uint64_t channel_packets = 0;
};

template <typename AnyEngine>
Totals run_whole(AnyEngine& engine) {
  engine.run_until(model::never);
  engine.finish();
  Totals totals;
  totals.add(engine);
  return totals;
}

struct Departures final : Boundary {
  struct Departure {
    model::LinkId link;
    Time arrival;
    Packet packet;
    std::vector<std::byte> baggage;
  };

  void leave(model::LinkId link, Time arrival, const Packet& packet, std::span<const std::byte> baggage,
             const kernel::IpExtras&) override {
    list.push_back({link, arrival, packet, {baggage.begin(), baggage.end()}});
  }

  std::vector<Departure> list;
};

Totals run_in_parts(const model::Network& network, std::uint32_t parts) {
  std::vector<std::uint32_t> owners(network.nodes.size());
  for (std::uint32_t node = 0; node < owners.size(); ++node) owners[node] = node / site_nodes % parts;
  Departures departures;
  std::vector<std::unique_ptr<Engine>> engines;
  engines.reserve(parts);
  for (std::uint32_t part = 0; part < parts; ++part) {
    engines.push_back(make_engine(part::extract_part(network, owners, part), &departures));
  }
  for (;;) {
    Time begin = model::never;
    for (const auto& engine : engines) begin = std::min(begin, engine->next_event_time());
    if (begin >= network.stop) break;
    for (std::uint32_t part = 0; part < parts; ++part) {
      engines[part]->run_until(begin + shortest_delay);
      for (const auto& [link, arrival, packet, baggage] : std::exchange(departures.list, {})) {
        const auto [a, b] = network.links[static_cast<std::size_t>(link)].ends;
        engines[owners[a] == part ? owners[b] : owners[a]]->arrive(link, arrival, packet, baggage, {});
      }
    }
  }
  Totals totals;
  for (const auto& engine : engines) totals.add(*engine);
  return totals;
}

TEST(WirelessEngine, RunsAWiredNetworkExactlyAsTheWiredEngineDoes) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const model::Network network = random_ring(seed, false);
    const Totals totals = run_whole(*make_engine(network));
    EXPECT_GT(totals.dropped, 0U);
    EXPECT_TRUE(totals == run_whole(*wired::make_engine(network))) << "seed " << seed;
  }
}

TEST(WirelessEngine, AccountsForEveryPacketAndGivesOneAnswerHoweverCellsAreSpread) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    SCOPED_TRACE(seed);
    const model::Network network = random_ring(seed, true);
    const Totals totals = run_whole(*make_engine(network));
    EXPECT_EQ(totals.created, totals.delivered + totals.dropped + totals.in_flight);
    EXPECT_EQ(totals.in_flight == 0, network.stop == model::never);
    EXPECT_EQ(totals.channel_packets, totals.hops);
    EXPECT_GT(totals.radio_retries, 0U);
    for (const std::uint32_t parts : {2, 3, 4}) EXPECT_TRUE(totals == run_in_parts(network, parts)) << parts;
  }
}

/// The part of 0 - 1 ~ 2 - 3 that holds the cell of 1 and 2, and a UDP flow from 0 to 2.
class CellInTheMiddle : public testing::Test {
 protected:
  CellInTheMiddle() {
    whole.nodes.resize(4);
    whole.queues.resize(1);
    add_link(whole, 0, 1);
    add_link(whole, 2, 3);
    whole.cells.push_back({{}, "cell", {}, {{1, {}, {}}, {2, {}, {}}}});
    whole.behaviours.resize(1);
    whole.behaviours[0].protocol = model::Protocol::udp;
    whole.behaviours[0].pattern = model::Pattern::constant_rate;
    whole.behaviours[0].rate_bps = 1'000'000;
    whole.flows.push_back({.from = 0, .to = 2, .bytes = 1000});
    routing::assign_routes(whole);
    engine = make_engine(part::extract_part(whole, {0, 1, 1, 0}, 1), &departures);
  }

  [[nodiscard]] Packet packet(model::NodeIndex from, model::NodeIndex to, std::uint8_t ttl) const {
    Packet made;
    made.ip = {whole.nodes[from].address, whole.nodes[to].address, 0, 1028, ttl};
    made.protocol = 17;
    made.source_port = whole.flows[0].source_port;
    made.destination_port = whole.flows[0].destination_port;
    made.segment.payload = 1000;
    made.radio_retries = 5;
    return made;
  }

  model::Network whole;
  Departures departures;
  std::unique_ptr<Engine> engine;
};

TEST_F(CellInTheMiddle, PacketsKeepTheirBaggageAndAddTheirRetries) {
  // The two reach the cell's radios together, and collide.
  const std::vector eastward{std::byte{1}, std::byte{2}};
  const std::vector westward{std::byte{3}};
  engine->arrive(model::LinkId{0}, 1ms, packet(0, 3, 9), eastward, {});
  engine->arrive(model::LinkId{1}, 1ms, packet(3, 0, 9), westward, {});
  engine->run_until(model::never);
  ASSERT_EQ(departures.list.size(), 2U);
  for (const Departures::Departure& departure : departures.list) {
    EXPECT_EQ(departure.baggage, departure.link == model::LinkId{1} ? eastward : westward);
    EXPECT_EQ(departure.packet.ip.ttl, 7);
    EXPECT_GT(departure.packet.radio_retries, 5U);
  }
  EXPECT_EQ(engine->tally().hops, 4U);
}

TEST_F(CellInTheMiddle, RetriesFromElsewhereAreAddedToTheFlowOnDelivery) {
  engine->arrive(model::LinkId{0}, 1ms, packet(0, 2, 2), {}, {});
  engine->run_until(model::never);
  ASSERT_EQ(engine->flow_outcomes().size(), 1U);
  EXPECT_EQ(engine->flow_outcomes()[0].radio_retries, 5U);
  // DIFS, and 1,064 bytes in 40 symbols.
  EXPECT_EQ(engine->flow_outcomes()[0].completed_at, 1ms + 34us + 180us);
}

TEST_F(CellInTheMiddle, APacketIsDroppedWhenItsTtlRunsOut) {
  engine->arrive(model::LinkId{0}, 1ms, packet(0, 3, 2), {}, {});
  engine->run_until(model::never);
  EXPECT_TRUE(departures.list.empty());
  EXPECT_EQ(engine->tally().hops, 1U);
  EXPECT_EQ(engine->tally().dropped, 1U);
}

}  // namespace
}  // namespace dsb::wireless
