#include <gmock/gmock.h>

#include <map>
#include <numeric>
#include <set>

#include "routing/expected_traffic.hpp"
#include "sample_networks.hpp"
#include "support/refusal.hpp"

namespace dsb::model::samples {
namespace {

using testing::HasSubstr;

constexpr std::size_t unreachable = 1000;

/// Floyd and Warshall's algorithm, on the rules as the scenario reference states them.
std::vector<std::vector<std::size_t>> true_distances(const Network& network) {
  const std::size_t count = network.nodes.size();
  std::vector<std::vector<std::size_t>> distances(count, std::vector<std::size_t>(count, unreachable));
  const auto join = [&](NodeIndex a, NodeIndex b) { distances[a][b] = distances[b][a] = 1; };
  for (const Link& link : network.links) join(link.ends[0], link.ends[1]);
  for (const Cell& cell : network.cells) {
    for (const Radio& one : cell.radios) {
      for (const Radio& other : cell.radios) join(one.node, one.path.empty() ? other.node : cell.radios[0].node);
    }
  }
  for (std::size_t via = 0; via < count; ++via) {
    distances[via][via] = 0;
    for (auto& row : distances) {
      for (std::size_t to = 0; to < count; ++to) row[to] = std::min(row[to], row[via] + distances[via][to]);
    }
  }
  return distances;
}

void expect_shortest_paths(const Network& network) {
  const auto distances = true_distances(network);
  for (NodeIndex from = 0; from < network.nodes.size(); ++from) {
    for (NodeIndex to = 0; to < network.nodes.size(); ++to) {
      ASSERT_EQ(walk(network, from, to).size(), distances[from][to] % unreachable) << from << " to " << to;
    }
  }
}

TEST(Routing, RandomNetworksGetShortestPathsAndConsecutiveAddresses) {
  for (std::uint64_t seed = 0; seed < 600 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    const Network network = random_network(seed).routed().network;
    expect_shortest_paths(network);
    std::set<Address> addresses;
    for (const Node& node : network.nodes) addresses.insert(node.address);
    EXPECT_EQ(addresses.size(), network.nodes.size());
    EXPECT_EQ(*addresses.begin(), 0x0a000001U);
    EXPECT_EQ(*addresses.rbegin(), 0x0a000000U + network.nodes.size());
  }
}

TEST(Routing, ChordsAreUsed) { expect_shortest_paths(ring_of_sites(30, 1, true).routed().network); }

TEST(Routing, AnUnknownAddressIsDroppedRatherThanLooping) {
  const Network network = chain(3).routed().network;
  EXPECT_EQ(routing::find_route(network, 1, 0x0b000000).via, Route::Via::nowhere);
  EXPECT_EQ(routing::find_route(network, 1, 1).via, Route::Via::nowhere);
}

TEST(Routing, LeavesAreConsecutiveAndHaveOneRoute) {
  Builder built(7);
  for (const NodeIndex neighbour : {0, 2, 3, 5}) built.link(1, neighbour);
  built.link(3, 4);
  built.link(1, 6);
  const Network network = built.routed().network;
  Address expected = network.nodes[1].address;
  for (const NodeIndex leaf : {0, 2, 5, 6}) {
    EXPECT_EQ(network.nodes[leaf].address, ++expected);
    EXPECT_EQ(network.nodes[leaf].route_count, 1U);
  }
}

TEST(Routing, TheFirstOfParallelLinksCarriesBothDirections) {
  for (const bool in_a_mesh : {false, true}) {
    Builder built = chain(3);
    built.link(1, 0);
    if (in_a_mesh) built.link(2, 0);
    const Network network = built.routed().network;
    EXPECT_EQ(walk(network, 0, 1).at(0).channel, 0U);
    EXPECT_EQ(walk(network, 1, 0).at(0).channel, 1U);
  }
}

TEST(Routing, TablesDoNotGrowWithTheSquareOfACell) {
  for (const bool positioned : {false, true}) {
    Builder built(501);
    std::vector<NodeIndex> radios(500);
    std::iota(radios.begin(), radios.end(), 1);
    built.cell(radios, positioned);
    built.link(0, 1);
    const Network network = built.routed().network;
    EXPECT_EQ(walk(network, 7, 400).size(), positioned ? 2U : 1U);
    for (const Node& node : network.nodes) EXPECT_LE(node.route_count, 4U);
  }
}

TEST(Routing, TablesGrowInProportionToTheRing) {
  for (const bool chords : {false, true}) {
    const auto routes = [&](std::uint32_t sites) {
      return ring_of_sites(sites, chords ? 100 : 0, chords).routed().network.routes.size();
    };
    EXPECT_LE(routes(1000), 12 * routes(100)) << chords;
  }
}

TEST(Routing, PortsCountDownInTheOrderOfEachNodesFlows) {
  Builder built = chain(3);
  built.flow(0, 1);
  built.flow(2, 0);
  const Network network = built.routed().network;
  EXPECT_EQ(network.flows[0].source_port, 65535);
  EXPECT_EQ(network.flows[1].source_port, 65535);
  EXPECT_EQ(network.flows[1].destination_port, 65534);
  EXPECT_EQ(network.flows[1].source, network.nodes[2].address);
  EXPECT_EQ(network.flows[1].destination, network.nodes[0].address);
  EXPECT_EQ(network.flows[1].id, FlowId{1});
}

TEST(Routing, PortsAreUsedAgainWithoutMakingTwoFlowsAlike) {
  Builder built = chain(2);
  while (built.network.flows.size() < 140'000)
    built.flow(built.network.flows.size() % 2, 1 - built.network.flows.size() % 2);
  std::set<std::pair<std::uint16_t, std::uint16_t>> ports;
  for (const Flow& flow : built.routed().network.flows) {
    ASSERT_GE(std::min(flow.source_port, flow.destination_port), 1024);
    ports.insert(flow.from == 0 ? std::pair(flow.source_port, flow.destination_port)
                                : std::pair(flow.destination_port, flow.source_port));
  }
  EXPECT_EQ(ports.size(), 140'000U);
  built.put_on(1, Engine::ns3);
  EXPECT_THAT(refusal_of([&] { built.routed(); }),
              HasSubstr("\"n1\" already has 64512 flows, the most on the ns3 engine"));
}

TEST(Routing, AFlowWithNoRouteIsNamed) {
  Builder built = chain(2);
  built.flow(0, 1);
  built.flow(1, built.node());
  EXPECT_THAT(refusal_of([&] { built.routed(); }), HasSubstr("test.json: flow 1 from \"n1\" to \"n2\" has no route"));
}

TEST(Routing, APathMayHave255HopsButNot256) {
  for (const bool ring : {false, true}) {
    Builder built = chain(900);
    if (ring) built.link(899, 0);
    built.flow(300, 555);
    built.routed().flow(556, 300);
    EXPECT_THAT(refusal_of([&] { built.routed(); }), HasSubstr("flow 1 from \"n556\" to \"n300\" would take 256 hops"));
  }
}

TEST(Routing, AHugeMeshIsRefusedOnlyBesideAnOutsideSimulator) {
  Builder built = chain(100'000);
  EXPECT_EQ(walk(built.routed().network, 99'999, 0).size(), 99'999U);
  built.link(0, 99'999);
  built.flow(99'990, 5);
  EXPECT_EQ(walk(built.routed().network, 99'990, 5).size(), 15U);
  built.federates.push_back({"outsider", Engine::outside, {"program"}, {}});
  EXPECT_THAT(refusal_of([&] { built.routed(); }), HasSubstr("100000 nodes form one mesh"));
}

TEST(ExpectedTraffic, EqualsWalkingEveryFlow) {
  for (std::uint64_t seed = 0; seed < 300 && !HasFailure(); ++seed) {
    Builder built = random_network(seed).routed();
    const Network& network = built.network;
    std::map<std::uint32_t, double> walked;
    for (NodeIndex from = 0; from < network.nodes.size(); ++from) {
      for (NodeIndex to = from % 2; to < network.nodes.size(); to += 2) {
        if (walk(network, from, to).empty()) continue;
        const std::uint32_t segments = 1 + from + 3 * to;
        built.flow(from, to, 1000 * segments);
        for (const WalkedHop& hop : walk(network, from, to)) walked[hop.channel] += segments + 4;
        for (const WalkedHop& hop : walk(network, to, from)) walked[hop.channel] += segments + 2;
      }
    }
    const routing::ExpectedTraffic traffic = routing::expected_traffic(built.routed());
    for (std::uint32_t channel = 0; channel < 2 * network.links.size(); ++channel) {
      EXPECT_EQ(traffic.link_hops[channel / 2][channel % 2], walked[channel]) << seed;
    }
    for (std::uint32_t cell = 0; cell < network.cells.size(); ++cell) {
      EXPECT_EQ(traffic.cell_hops[cell], walked[channel_of(CellId{cell})]) << seed;
    }
  }
}

TEST(ExpectedTraffic, AddsUpOverBatchesOfFlows) {
  Builder built = chain(4);
  built.link(3, 1);
  for (std::uint32_t flow = 0; flow < 140'000; ++flow) built.flow(0, 2 + flow % 2, 1000);
  const routing::ExpectedTraffic traffic = routing::expected_traffic(built.routed());
  // Each flow has one segment and 4 more packets forth, and its ACK and 2 more back.
  EXPECT_EQ(traffic.link_hops[0], (std::array{140'000.0 * 5, 140'000.0 * 3}));
  EXPECT_EQ(traffic.link_hops[1], (std::array{70'000.0 * 5, 70'000.0 * 3}));
  EXPECT_EQ(traffic.link_hops[2], (std::array{0.0, 0.0}));
  EXPECT_EQ(traffic.link_hops[3], (std::array{70'000.0 * 3, 70'000.0 * 5}));
}

TEST(ExpectedTraffic, StopCutsFlowsShort) {
  Builder built = chain(2);
  Behaviour& udp = built.network.behaviours[0];
  udp.protocol = Protocol::udp;
  udp.pattern = Pattern::constant_rate;
  udp.rate_bps = 8'000'000;
  built.flow(0, 1, 1'000'000'000'000, 1s);
  built.flow(1, 0, 1000, 3s);
  built.network.stop = 3s;
  const routing::ExpectedTraffic traffic = routing::expected_traffic(built.routed());
  EXPECT_THAT(traffic.link_hops[0], testing::ElementsAre(2000, 0));
  EXPECT_DOUBLE_EQ(traffic.duration_s, 2);
}

}  // namespace
}  // namespace dsb::model::samples
