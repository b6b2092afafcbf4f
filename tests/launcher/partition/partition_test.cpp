#include "partition/partition.hpp"

#include <gmock/gmock.h>

#include "partition/run_time.hpp"
#include "sample_networks.hpp"
#include "support/refusal.hpp"

namespace dsb::launcher {
namespace {

using namespace model::samples;
using model::Engine;
using model::NodeIndex;
using testing::Each;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;

std::vector<std::string> names_of(const Partition& cut) {
  std::vector<std::string> names;
  names.reserve(cut.federates.size());
  for (const PlannedFederate& federate : cut.federates) names.push_back(federate.name);
  return names;
}

void pin(Builder& built, const std::vector<NodeIndex>& nodes, const model::DeclaredFederate& federate) {
  for (const NodeIndex node : nodes) {
    built.placements.update(node, [&](model::Placement& placement) {
      placement = {federate.engine, static_cast<std::uint32_t>(built.federates.size())};
    });
  }
  built.federates.push_back(federate);
}

TEST(FastestPartition, ASmallNetworkStaysWholeOnAnyMachine) {
  for (const double processors : {0.5, 1.0, 2.0, 64.0}) {
    EXPECT_THAT(names_of(fastest_partition(ring_of_sites(4, 4).routed(), processors)), ElementsAre("wired"));
  }
}

TEST(FastestPartition, ALargeNetworkUsesWhatProcessorsThereAre) {
  const model::Scenario ring = ring_of_sites(24, 500).routed();
  for (const auto& [processors, federates] :
       {std::pair{0.5, 1U}, {1, 1}, {1.05, 1}, {1.8, 2}, {2, 2}, {3, 3}, {6, 6}}) {
    const Partition cut = fastest_partition(ring, processors);
    EXPECT_EQ(cut.federates.size(), federates) << processors;
    EXPECT_EQ(cut.owners, partition(ring, federates).owners);
  }
}

TEST(FastestPartition, ALargeNetworkWithoutLookaheadStaysWhole) {
  Builder built = ring_of_sites(24, 500);
  built.network.links.update_all([](model::Link& link) { link.delay = 10ns; });
  EXPECT_THAT(names_of(fastest_partition(built.routed(), 4)), ElementsAre("wired"));
}

TEST(FastestPartition, AnIdleEngineKeepsNoCoreFromABusyOne) {
  Builder built = ring_of_sites(24, 500);
  const NodeIndex idle = built.node();
  built.link(0, idle, 200ms);
  built.put_on(idle, Engine::wireless);
  EXPECT_THAT(names_of(fastest_partition(built.routed(), 2)), ElementsAre("wired-0", "wired-1", "wireless"));
}

TEST(FastestPartition, CellsStayBesideTheWiredNodesThatServeThem) {
  constexpr std::uint32_t sites = 24;
  constexpr std::uint32_t site_nodes = 503;
  Builder built = ring_of_sites(sites, site_nodes - 3);
  std::vector<std::pair<NodeIndex, NodeIndex>> uplinks;
  // Listed out of the ring's order, so that neighbours in the list are none in the network.
  for (std::uint32_t index = 0; index < sites; ++index) {
    const NodeIndex router = index * 7 % sites * site_nodes + 1;
    const NodeIndex access_point = built.node();
    const NodeIndex station = built.node();
    built.cell({access_point, station});
    built.link(router, access_point, 20ms);
    built.flow(router, station, 10'000'000);
    uplinks.emplace_back(router, station);
  }
  const Partition cut = fastest_partition(built.routed(), 2);
  ASSERT_THAT(names_of(cut), ElementsAre("wired-0", "wired-1", "wireless-0", "wireless-1"));
  for (const auto& [router, station] : uplinks) EXPECT_EQ(cut.owners[station], cut.owners[router] + 2);
}

TEST(FastestPartition, Ns3IsCutAsForOneFederateOnEachCore) {
  for (const std::uint32_t clients : {1, 40}) {
    Builder built = ring_of_sites(4, clients);
    built.placements.update_all([](model::Placement& placement) { placement.engine = Engine::ns3; });
    const model::Scenario ring = built.routed();
    for (const std::uint32_t cores : {1, 2, 8}) {
      EXPECT_EQ(fastest_partition(ring, cores).owners, partition(ring, cores).owners);
    }
  }
}

TEST(NullFrequency, IsLazyOnlyForShortLinks) {
  const Border far{.lookahead = 10us};
  const Border near{.lookahead = 9999ns};
  EXPECT_EQ(null_frequency_for({far}), 2U);
  EXPECT_EQ(null_frequency_for({far, near}), 1U);
  EXPECT_EQ(null_frequency_for({near, Border{.lookahead = 4us, .air_lookahead = 4us}}), 2U);
}

TEST(Partition, ARingIsHalvedAtTwoOfItsLongLinks) {
  const Partition cut = partition(ring_of_sites(28, 40).routed(), 2);
  EXPECT_THAT(names_of(cut), ElementsAre("wired-0", "wired-1"));
  EXPECT_THAT(cut.federates, Each(Field(&PlannedFederate::nodes, 14 * 43)));
  // 40 flows a site, each of 500 segments, their ACKs and 6 more packets, on paths of 4 hops.
  EXPECT_THAT(cut.federates, Each(Field(&PlannedFederate::hops, 14 * 40 * 1006 * 4)));
  ASSERT_EQ(cut.borders.size(), 1U);
  EXPECT_EQ(cut.borders[0].lookahead, 200ms);
  EXPECT_EQ(cut.borders[0].links, 2U);
  EXPECT_EQ(cut.borders[0].packets, 2 * 40 * 1006);
  EXPECT_TRUE(cut.notes.empty());
}

TEST(Partition, AShortRingLinkIsAvoidedWhereverItIs) {
  for (std::size_t link = 0; link < 28; ++link) {
    Builder built = ring_of_sites(28, 10);
    built.set_delay(link, 2ms);
    const Partition cut = partition(built.routed(), 2);
    EXPECT_EQ(cut.borders.at(0).lookahead, 200ms);
    EXPECT_EQ(cut.federates[0].nodes, cut.federates[1].nodes);
  }
}

TEST(Partition, ARingSplitsEvenlyIntoManyFederates) {
  for (const std::uint32_t wanted : {4, 7, 14, 28}) {
    const Partition cut = partition(ring_of_sites(28, 10).routed(), wanted);
    EXPECT_THAT(cut.federates, Each(Field(&PlannedFederate::nodes, 28 / wanted * 13)));
    EXPECT_EQ(cut.borders.size(), wanted);
  }
}

TEST(Partition, TrafficIsBalancedRatherThanNodes) {
  Builder built = chain(20);
  built.flow(0, 1, 1'000'000'000);
  built.flow(2, 3, 1'000'000'000);
  const Partition cut = partition(built.routed(), 2);
  EXPECT_EQ(cut.borders.at(0).shortest_link, model::LinkId{1});
  EXPECT_EQ(cut.borders[0].packets, 0);
}

TEST(Partition, SomeBalanceIsTradedForLookaheadButNotAll) {
  const auto lookahead_with_long_link_at = [](std::size_t long_link) {
    Builder built = chain(20);
    built.network.links.update_all([](model::Link& link) { link.delay = 10us; });
    built.set_delay(long_link, 100us);
    for (NodeIndex node = 0; node < 20; node += 2) built.flow(node, node + 1, 1'000'000'000);
    built.network.links.update_all([](model::Link& link) { link.rate_bps = 100'000'000'000; });
    return partition(built.routed(), 2).borders.at(0).lookahead;
  };
  EXPECT_EQ(lookahead_with_long_link_at(7), 100us);
  EXPECT_EQ(lookahead_with_long_link_at(18), 10us);
}

TEST(Partition, ADenseMeshIsHalvedThoughManyPacketsCross) {
  constexpr NodeIndex routers = 12;
  Builder built(routers);
  for (NodeIndex one = 0; one < routers; ++one) {
    const NodeIndex host = built.node();
    built.link(one, host, 0s);
    for (NodeIndex other = 0; other < one; ++other) {
      built.link(one, other, 50ms);
      built.flow(host, routers + other);
    }
  }
  built.link(0, built.node(), 200ms);
  EXPECT_THAT(partition(built.routed(), 2).federates, Each(Field(&PlannedFederate::nodes, testing::Ge(10))));
}

TEST(Partition, MoreFederatesThanSitesAllGetWork) {
  const Partition cut = partition(ring_of_sites(4, 100).routed(), 7);
  EXPECT_EQ(cut.federates.size(), 7U);
  EXPECT_THAT(cut.federates, Each(Field(&PlannedFederate::hops, testing::Gt(0))));
}

TEST(Partition, RandomNetworksKeepEveryRule) {
  for (std::uint64_t seed = 0; seed < 200 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Builder built = random_network(seed).routed();
    model::RandomStream random(seed, model::Purpose::traffic, 0);
    built.placements.update_all([](model::Placement& placement) { placement.engine = Engine::ns3; });
    built.network.links.update_all([&](model::Link& link) {
      link.delay = random.below(4) * random.below(1000) * 1us;
      built.flow(link.ends[0], link.ends[1], std::uint64_t{1} << random.below(60));
    });
    const auto wanted = static_cast<std::uint32_t>(1 + random.below(9));
    const Partition cut = partition(built.routed(), wanted);
    EXPECT_EQ(cut.owners, partition(built, wanted).owners);
    EXPECT_THAT(cut.federates, Each(Field(&PlannedFederate::nodes, testing::Gt(0))));
    EXPECT_EQ(cut.notes.empty(), cut.federates.size() == wanted);
    for (const model::Cell& cell : built.network.cells) {
      for (const model::Radio& radio : cell.radios) EXPECT_EQ(cut.owners[radio.node], cut.owners[cell.radios[0].node]);
    }
    for (const model::Link& link : built.network.links) {
      const auto [first, second] = std::minmax(cut.owners[link.ends[0]], cut.owners[link.ends[1]]);
      if (first == second) continue;
      EXPECT_THAT(cut.borders,
                  testing::Contains(testing::AllOf(
                      Field(&Border::first, first), Field(&Border::second, second),
                      Field(&Border::lookahead, testing::AllOf(testing::Gt(0s), testing::Le(link.delay))))));
    }
  }
}

TEST(Partition, TheCountIsLoweredToWhatCanBeCut) {
  Builder built = chain(4);
  built.set_delay(1, 0s);
  const Partition cut = partition(built.routed(), 4'000'000'000);
  EXPECT_THAT(cut.owners, ElementsAre(0, 1, 1, 2));
  EXPECT_THAT(cut.notes, ElementsAre(HasSubstr("-n lowered from 4000000000 to 3")));
  EXPECT_THAT(names_of(partition(Builder().routed(), 2)), ElementsAre("wired"));
}

TEST(Partition, TheCountIsRaisedToOneForEachEngineAndDeclaredFederate) {
  Builder built = chain(4);
  built.cell({3, built.node()});
  pin(built, {0, 2}, {"wired", Engine::wired, {}, {"ipv4"}});
  pin(built, {}, {"idle", Engine::wired, {}, {}});
  pin(built, {}, {"radar", Engine::outside, {"./radar"}, {}});
  const Partition cut = partition(built.routed(), 1);
  EXPECT_THAT(names_of(cut), ElementsAre("wired-0", "wireless", "wired", "radar"));
  EXPECT_THAT(cut.owners, ElementsAre(2, 0, 2, 1, 1));
  EXPECT_THAT(cut.federates[2].protocols, ElementsAre("ipv4"));
  EXPECT_THAT(cut.federates[3].command, ElementsAre("./radar"));
  EXPECT_THAT(cut.notes, ElementsAre(HasSubstr("\"idle\" is not started"), HasSubstr("-n raised from 1 to 4")));
  EXPECT_EQ(partition(built, 9).owners, cut.owners);
}

TEST(Partition, ASlowEngineGetsMoreOfTheProcesses) {
  Builder built = ring_of_sites(8, 10);
  for (NodeIndex node = 0; node < 3 * 13; ++node) built.put_on(node, Engine::ns3);
  EXPECT_THAT(names_of(partition(built.routed(), 4)), ElementsAre("wired", "ns3-0", "ns3-1", "ns3-2"));
}

TEST(Partition, AForcedCutOfAZeroDelayLinkOrACellIsRefused) {
  Builder built = chain(3);
  built.set_delay(1, 0s);
  built.put_on(2, Engine::ns3);
  const auto message = [&] { return refusal_of([&] { partition(built.routed(), 2); }); };
  EXPECT_THAT(message(), HasSubstr("test.json: the link between \"n1\" and \"n2\" has zero delay"));
  EXPECT_THAT(message(), HasSubstr("\"n2\" is on engine \"ns3\""));
  built.cell({0, built.node()});
  pin(built, {2, 3}, {"mine", Engine::wireless, {}, {}});
  EXPECT_THAT(message(), HasSubstr("\"n2\" is pinned to federate \"mine\""));
  EXPECT_THAT(message(), HasSubstr("cell \"wlan\" cannot be cut"));
}

}  // namespace
}  // namespace dsb::launcher
