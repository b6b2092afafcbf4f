// Metrics, multipath, large meshes and failing links, against Dijkstra's algorithm on the whole graph.

#include <gtest/gtest.h>

#include <map>
#include <set>
#include <span>

#include "routing/rerouter.hpp"
#include "sample_networks.hpp"
#include "support/refusal.hpp"

namespace dsb::model::samples {
namespace {

constexpr std::int64_t no_path = INT64_MAX / 2;

/// By channel.
using Costs = std::vector<std::int64_t>;

std::vector<std::int64_t> costs_to(const Network& network, const Costs& costs, NodeIndex destination) {
  std::vector<std::vector<std::uint32_t>> arriving(network.nodes.size());
  for (std::uint32_t channel = 0; channel < costs.size(); ++channel)
    arriving[network.links[channel / 2].ends[1 - channel % 2]].push_back(channel);
  std::vector<std::int64_t> totals(network.nodes.size(), no_path);
  for (std::set<std::pair<std::int64_t, NodeIndex>> open{{0, destination}}; !open.empty();) {
    const auto [total, node] = open.extract(open.begin()).value();
    if (totals[node] != no_path) continue;
    totals[node] = total;
    for (const std::uint32_t channel : arriving[node]) {
      if (costs[channel] != no_path) open.emplace(total + costs[channel], network.links[channel / 2].ends[channel % 2]);
    }
  }
  return totals;
}

/// Checks the routes of every node that a packet from `reached` can come to, and adds those nodes.
void expect_shortest_routes(const Builder& built, const Network& tables, const Costs& costs,
                            std::set<NodeIndex>& reached, NodeIndex to) {
  const CompactList<Link>& links = built.network.links;
  const std::vector<std::int64_t> totals = costs_to(built.network, costs, to);
  std::vector<std::set<std::uint32_t>> best(totals.size());
  for (std::uint32_t channel = 0; channel < costs.size(); ++channel) {
    const auto& ends = links[channel / 2].ends;
    const std::int64_t total = costs[channel] + totals[ends[1 - channel % 2]];
    if (total < no_path && total == totals[ends[channel % 2]]) best[ends[channel % 2]].insert(channel / 2);
  }
  for (std::vector<NodeIndex> pending(reached.begin(), reached.end()); !pending.empty();) {
    const NodeIndex node = pending.back();
    pending.pop_back();
    if (node == to) continue;
    const Route& route = routing::find_route(tables, node, tables.nodes[to].address);
    std::set<std::uint32_t> taken;
    if (route.via == Route::Via::link) taken = {route.index};
    if (route.via == Route::Via::link_set)
      taken = {tables.link_sets[route.index].links.begin(), tables.link_sets[route.index].links.end()};
    // A packet that cannot arrive may still go some way, over links that are up.
    if (!best[node].empty() && built.routing.multipath) {
      ASSERT_EQ(taken, best[node]) << node << " to " << to;
    } else if (!best[node].empty()) {
      ASSERT_TRUE(taken.size() == 1 && best[node].contains(*taken.begin())) << node << " to " << to;
    }
    for (const std::uint32_t link : taken) {
      ASSERT_NE(costs[2 * link + links[link].end_at(node)], no_path);
      const NodeIndex next = links[link].ends[1 - links[link].end_at(node)];
      if (reached.insert(next).second) pending.push_back(next);
    }
  }
}

void check_random_network(std::uint64_t seed, std::uint32_t nodes, std::uint32_t flows, std::uint32_t checked_flows) {
  SCOPED_TRACE(seed);
  RandomStream random(seed, Purpose::topology, 0);
  Builder built(nodes);
  built.routing = {seed % 2 == 0, seed / 2 % 3 == 0 ? Metric::hops : Metric::weight, 0s};
  const bool is_symmetric = seed / 2 % 3 != 2;
  Costs costs;
  for (NodeIndex count = 1; count < 2 * nodes; ++count) {
    const NodeIndex one = count < nodes ? count : 1 + random.below(nodes - 1);
    built.link(one, random.below(one));
    const std::int64_t forth = built.routing.metric == Metric::hops ? 1 : 1 + random.below(3);
    const std::int64_t back = is_symmetric ? forth : 1 + random.below(3);
    built.network.links.update(count - 1, [&](Link& link) {
      link.weight = 0.1 * static_cast<double>(forth);
      link.reverse = built.network.reverses.size();
      built.network.reverses.push_back({link.rate_bps, link.delay, 0, 0.1 * static_cast<double>(back)});
    });
    costs.insert(costs.end(), {forth, back});
  }
  for (std::uint32_t flow = 0; flow < flows; ++flow) {
    const NodeIndex from = random.below(nodes);
    built.flow(from, (from + 1 + random.below(nodes - 1)) % nodes);
  }
  for (std::uint32_t channel = 0; channel < costs.size(); channel += 2) {
    const Time at = 1s * random.below(12);
    for (std::uint32_t end = 0; end < 2 && at > 0s && at < 3s; ++end)
      built.network.changes.push_back({channel + end, at, false});
  }
  built.network.messaging.hosts = {{.node = 0}, {.node = nodes / 2}, {.node = nodes - 1}};
  const Network& network = built.routed().network;

  std::map<NodeIndex, std::set<NodeIndex>> reached;  // By destination.
  for (const Host& host : network.messaging.hosts) reached[host.node] = {0, nodes / 2, nodes - 1};
  for (std::size_t index = 0; index < checked_flows; ++index) {
    const Flow flow = network.flows[index];
    reached[flow.to].insert(flow.from);
    reached[flow.from].insert(flow.to);
  }
  for (auto& [to, from] : reached) expect_shortest_routes(built, network, costs, from, to);
  if (!network.route_map) return;
  for (routing::Rerouter rerouter(network); rerouter.next_time() != never;) {
    for (const LinkChange& change : network.changes) {
      if (change.at == rerouter.next_time()) costs[change.channel] = no_path;
    }
    const Network tables = rerouter.advance();
    for (auto& [to, from] : reached) expect_shortest_routes(built, tables, costs, from, to);
  }
}

TEST(Metrics, SmallNetworksGetAllTheirShortestPathsBeforeAndAfterFailures) {
  for (std::uint64_t seed = 0; seed < 240 && !HasFailure(); ++seed) check_random_network(seed, 3 + seed % 23, 8, 8);
}

TEST(Metrics, SoDoMeshesWhoseRoutesFollowTheTraffic) {
  for (std::uint64_t seed = 0; seed < 6 && !HasFailure(); ++seed) check_random_network(seed, 5000, 200, 5);
}

TEST(Metrics, DelayPrefersALongerWayThatIsQuickerAndOfEqualsTheFewerHops) {
  Builder built = chain(3);
  built.link(0, 2, 3ms);
  built.routing.metric = Metric::delay;
  EXPECT_EQ(walk(built.routed().network, 0, 2).size(), 2U);
  built.set_delay(2, 2ms);
  EXPECT_EQ(walk(built.routed().network, 0, 2).size(), 1U);
}

TEST(Metrics, APathThatCostsTooMuchToCountIsRefused) {
  const auto across_a_ring = [](NodeIndex days) {
    Builder built(2 * days);
    for (NodeIndex node = 0; node < 2 * days; ++node) built.link(node, (node + 1) % (2 * days), 24h);
    built.routing.metric = Metric::delay;
    built.flow(5, 5 + days);
    return built;
  };
  EXPECT_EQ(walk(across_a_ring(100).routed().network, 5, 105).size(), 100U);
  EXPECT_THAT(refusal_of([&] { across_a_ring(115).routed(); }), testing::HasSubstr("too long to route"));
}

TEST(Metrics, OnlyTheLinksThatAFlowCouldAvoidHaveAnEqualPath) {
  // A square, and then one way on, inside a mesh that a long way round closes.
  Builder built(10);
  for (const auto& [one, other] :
       {std::pair(0, 1), {0, 2}, {1, 3}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 7}, {7, 8}, {8, 9}, {9, 0}})
    built.link(one, other);
  built.flow(0, 4);
  const std::vector<WalkedHop> hops = walk(built.routed().network, 0, 4);
  EXPECT_TRUE(built.has_equal_path[hops[0].channel] && built.has_equal_path[hops[1].channel]);
  EXPECT_FALSE(built.has_equal_path[hops[2].channel]);
}

TEST(Multipath, EveryPairOfChoicesAtTwoNodesIsAsLikelyAsTheNext) {
  const LinkSet set{{0, 1, 2, 3}};
  std::array<int, 16> counts{};
  for (std::uint16_t port = 0; port < 16'000; ++port) {
    const std::uint64_t flow = schemas::flow_hash(0x0a000001, 0x0a000002, 6, 65535 - port, 65535 - port);
    ++counts[4 * routing::choose_link(set, 1, NodeId{7}, flow) + routing::choose_link(set, 1, NodeId{8}, flow)];
  }
  double chi_squared = 0;
  for (const int count : counts) chi_squared += (count - 1000.0) * (count - 1000.0) / 1000;
  EXPECT_LT(chi_squared, 37.7);  // Passed by chance once in 1,000, with 15 degrees of freedom.
}

}  // namespace
}  // namespace dsb::model::samples
