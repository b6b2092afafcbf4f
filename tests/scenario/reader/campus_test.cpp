#include <map>
#include <set>

#include "reader/load_scenario.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace dsb::reader {
namespace {

using model::Time;

constexpr model::NodeIndex campus_nodes = 538;

model::Scenario campus_with(const std::string& options) {
  return parse_scenario(R"({"campus": {)" + options + "}}", "f");
}

/// The delay of each link between campuses, by the two campuses' numbers.
std::map<std::pair<int, int>, Time> links_between_campuses(const model::Scenario& scenario) {
  std::map<std::pair<int, int>, Time> delays;
  for (const model::Link& link : scenario.network.links) {
    const auto [low, high] = std::minmax({link.ends[0] / campus_nodes, link.ends[1] / campus_nodes});
    if (low == high) continue;
    EXPECT_THAT(scenario.node_names[link.ends[0]], testing::EndsWith(".0:0"));
    EXPECT_TRUE(delays.emplace(std::pair(low, high), link.delay).second);
  }
  return delays;
}

TEST(Campus, BaselineIsThePapersNetworkAndTraffic) {
  const model::Scenario scenario = load_scenario(source_path("examples/campus-baseline.json"));
  const std::vector<std::string> names = scenario.node_names.all();
  EXPECT_EQ(std::set(names.begin(), names.end()).size(), 2152U);
  std::map<std::pair<std::uint64_t, Time>, int> kinds;
  for (const model::Link& link : scenario.network.links) ++kinds[{link.rate_bps / 1'000'000, link.delay}];
  EXPECT_EQ(kinds, (decltype(kinds){{{100, 1ms}, 2016}, {{2000, 1ms}, 4}, {{2000, 5ms}, 4 * 38}, {{2000, 200ms}, 4}}));
  std::set<model::NodeIndex> clients;
  double starts_s = 0;
  for (const model::Flow& flow : scenario.network.flows) {
    EXPECT_THAT(scenario.node_names[flow.from], testing::MatchesRegex("c[0-3]\\.1:[2-5]"));
    EXPECT_EQ(flow.from / campus_nodes, (flow.to / campus_nodes + 1) % 4);
    EXPECT_EQ(flow.bytes, 500'000U);
    EXPECT_LT(flow.start, 10s);
    clients.insert(flow.to);
    starts_s += std::chrono::duration<double>(flow.start).count();
  }
  EXPECT_EQ(clients.size(), 2016U);
  EXPECT_NEAR(starts_s / 2016, 5, 0.2);  // Three standard errors.
}

TEST(Campus, SmallRingsHaveNoLoopsOrDoubleLinks) {
  EXPECT_EQ(links_between_campuses(campus_with(R"("count": 1)")).size(), 0U);
  EXPECT_EQ(links_between_campuses(campus_with(R"("count": 2, "chords": true)")).size(), 1U);
  EXPECT_EQ(links_between_campuses(campus_with(R"("count": 3)")).size(), 3U);
  EXPECT_EQ(links_between_campuses(campus_with(R"("count": 6, "connections": 5)")).size(), 15U);
}

TEST(Campus, ChordsAndTheShortLinkFollowThePaper) {
  std::set<std::pair<int, int>> chords;
  std::set<Time> delays;
  for (const auto& [ends, delay] :
       links_between_campuses(load_scenario(source_path("examples/campus-chord-asym.json")))) {
    if (delay == 200ms) continue;
    chords.insert(ends);
    delays.insert(delay);
    EXPECT_TRUE(delay >= 10ms && delay <= 50ms);
  }
  EXPECT_EQ(chords, (decltype(chords){{0, 4}, {4, 8}, {0, 8}, {0, 10}, {0, 2}, {2, 4}}));
  EXPECT_EQ(delays.size(), 6U);
  const auto ring = links_between_campuses(load_scenario(source_path("examples/campus-baseline-2ms.json")));
  EXPECT_EQ(ring, (decltype(ring){{{0, 1}, 2ms}, {{1, 2}, 200ms}, {{2, 3}, 200ms}, {{0, 3}, 200ms}}));
}

TEST(Campus, RandomServersAreInEveryCampus) {
  std::array<int, 4> ahead{};
  const model::Scenario scenario = campus_with(R"("servers": "random")");
  for (const model::Flow& flow : scenario.network.flows)
    ++ahead[(4 + flow.from / campus_nodes - flow.to / campus_nodes) % 4];
  for (const int flows : ahead) EXPECT_NEAR(flows, 504, 60);
}

TEST(Campus, OnOffFlowsTakeTurnsAndLeaveInTheGivenShare) {
  const model::Network network =
      campus_with(R"("connections": 3, "on_off": {"on": "2s", "remote_percent": 25})").network;
  ASSERT_EQ(network.flows.size(), 3 * 2016U);
  EXPECT_EQ(network.behaviours.at(0).off, 4s);
  int remote_flows = 0;
  for (std::size_t index = 0; index < network.flows.size(); ++index) {
    const model::Flow& flow = network.flows[index];
    const model::NodeIndex ahead = (4 + flow.to / campus_nodes - flow.from / campus_nodes) % 4;
    EXPECT_TRUE(ahead == 0 || ahead == index % 3 + 1);
    EXPECT_EQ(flow.start - network.flows[index - index % 3].start, 2s * (index % 3));
    remote_flows += ahead > 0 ? 1 : 0;
  }
  EXPECT_NEAR(remote_flows, 1512, 100);
}

TEST(Campus, WirelessLansAndPlacementChooseEngines) {
  const model::Scenario scenario = campus_with(
      R"("wireless_lans": 2, "placement": [{"campuses": [1], "engine": "ns3"}, {"campuses": [2], "engine": "wired"}])");
  std::map<model::Engine, int> nodes;
  for (const model::Placement& placement : scenario.placements) ++nodes[placement.engine];
  EXPECT_EQ(nodes, (decltype(nodes){
                       {model::Engine::ns3, 538}, {model::Engine::wireless, 3 * 86}, {model::Engine::wired, 3 * 452}}));
  ASSERT_EQ(scenario.network.cells.size(), 8U);
  EXPECT_EQ(scenario.node_names[scenario.network.cells[1].radios[0].node], "c0.2:8");
}

TEST(Campus, RefusesWhatItCannotBuildBeforeBuildingIt) {
  const auto cause = [](const char* options) { return refusal_of([&] { campus_with(options); }); };
  EXPECT_THAT(cause(R"("count": 1000000000)"), HasSubstr("campus.count: 1000000000 is more than the limit of 25000"));
  EXPECT_THAT(cause(R"("count": 1000, "connections": 999, "on_off": {})"), HasSubstr("503496000 flows, more than"));
  EXPECT_THAT(cause(R"("connections": 4)"), HasSubstr("less than the count"));
  EXPECT_THAT(cause(R"("chord_delay": ["1ms", "2ms"])"), HasSubstr("applies only with"));
  EXPECT_THAT(cause(R"("placement": [{"campuses": [4], "engine": "ns3"}])"), HasSubstr("campuses are 0 to 3"));
}

}  // namespace
}  // namespace dsb::reader
