#include <fmt/core.h>

#include <set>

#include "reader/load_scenario.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace dsb::reader {
namespace {

/// Two islands, a-b-c and d-e, and the lone f.
class Traffic : public testing::Test {
 protected:
  model::Scenario load(const std::vector<std::string>& settings, std::optional<std::uint64_t> seed = {}) const {
    return load_scenario(path_, {settings, seed, {}});
  }

  static std::vector<std::string> pairs_of(const model::Scenario& scenario) {
    std::vector<std::string> pairs;
    pairs.reserve(scenario.network.flows.size());
    for (const model::Flow& flow : scenario.network.flows)
      pairs.push_back(scenario.node_names[flow.from] + scenario.node_names[flow.to]);
    return pairs;
  }

  model::Scenario load_csv(const std::string& text) const {
    folder_.write("flows.csv", text);
    return load_scenario(folder_.write(
        "s.json", R"({"topology": {"file": "net.gml"}, "traffic": {"file": "flows.csv", "start": "7s"}})"));
  }

  ScratchFolder folder_;
  std::string path_ = folder_.write("net.gml", R"(graph [
      node [id 0 label "a"] node [id 1 label "b"] node [id 2 label "c"] node [id 3 label "d"] node [id 4 label "e"]
      node [id 5 label "f"] edge [source 0 target 1] edge [source 1 target 2] edge [source 3 target 4]])");
};

TEST_F(Traffic, ATopologyAloneGetsAPermutationAndSaysSo) {
  const model::Scenario scenario = load({"topology.default_delay=3ms"});
  EXPECT_THAT(pairs_of(scenario),
              testing::AnyOf(ElementsAre("ab", "bc", "ca", "de", "ed"), ElementsAre("ac", "ba", "cb", "de", "ed")));
  EXPECT_THAT(scenario.notes, AllOf(testing::Contains(HasSubstr("no traffic was given")),
                                    testing::Contains(HasSubstr("reach no other"))));
  EXPECT_EQ(scenario.network.links[0].delay, 3ms);
}

TEST_F(Traffic, PairsStayWithinIslands) {
  const auto all = ElementsAre("ab", "ac", "ba", "bc", "ca", "cb", "de", "ed");
  EXPECT_THAT(pairs_of(load({"traffic.pairs=all_to_all"})), all);
  const std::vector<std::string> random = pairs_of(load({"traffic.pairs=random", "traffic.count=200"}));
  EXPECT_EQ(random.size(), 200U);
  EXPECT_THAT(std::set(random.begin(), random.end()), all);
  EXPECT_THAT(pairs_of(load({R"(traffic.among=["a","c","d"])"})), ElementsAre("ac", "ca"));
  EXPECT_THAT(refusal_of([&] { load({R"(traffic.among=["a","d"])"}); }), HasSubstr("nothing to pair"));
}

TEST_F(Traffic, OneSenderIsEnoughForAnIncastOrABroadcast) {
  EXPECT_THAT(pairs_of(load({R"(traffic={"pairs": "incast", "among": ["a"], "to": "c", "count": 2})"})),
              ElementsAre("ac", "ac"));
  EXPECT_THAT(refusal_of([&] { load({R"(traffic={"pairs": "incast", "among": ["a", "b"], "to": "d"})"}); }),
              HasSubstr(R"(none of the nodes reaches "d")"));
  EXPECT_THAT(pairs_of(load({R"(cells=[{"name": "air", "stations": ["d", "f"]}])",
                             R"(traffic={"pairs": "broadcast", "among": ["f"], "protocol": "udp", "rate": "1Mbps"})"})),
              ElementsAre("ff"));
}

TEST_F(Traffic, TheSeedAloneDecides) {
  const std::vector<std::string> settings{"traffic.pairs=random", "traffic.count=50", "traffic.start=5s",
                                          "traffic.spread=1ms"};
  const model::Scenario scenario = load(settings, 7);
  EXPECT_EQ(pairs_of(scenario), pairs_of(load(settings, 7)));
  EXPECT_NE(pairs_of(scenario), pairs_of(load(settings, 8)));
  for (const model::Flow& flow : scenario.network.flows) EXPECT_TRUE(flow.start >= 5s && flow.start < 5001ms);
}

TEST_F(Traffic, CsvFormsGiveTheSameFlows) {
  for (const char* text :
       {"from,to,bytes,start,protocol,rate\na,c,1000000,1.5s,,\ne,d,2000,,udp,1Mbps\n",
        "\ufeffFlows\r\n\r\nRate [Mbps];From;To;Bytes;Start (s);Protocol;Remark\r\n;a;c;1,00E+06;1,5;TCP;x\r\n"
        ";;;;;;\r\n1;e;d;2 kB;;UDP\r\n"}) {
    const model::Scenario scenario = load_csv(text);
    std::string flows;
    for (const model::Flow& flow : scenario.network.flows) {
      flows +=
          fmt::format("{} {} {};", flow.bytes, flow.start / 1ms, scenario.network.behaviours[flow.behaviour].rate_bps);
    }
    EXPECT_THAT(pairs_of(scenario), ElementsAre("ac", "ed"));
    EXPECT_EQ(flows, "1000000 1500 0;2000 7000 1000000;");
  }
}

TEST_F(Traffic, CsvProblemsNameRowAndColumn) {
  EXPECT_THAT(refusal_of([&] { load_csv("from,to,bytes,start\nA,b,1\n\na,b,1,5\na,b"); }),
              AllOf(HasSubstr(R"(flows.csv:2: from: unknown node "A"; did you mean "a"?)"),
                    HasSubstr(R"(flows.csv:4: start: "5" has no unit)"), HasSubstr(R"(flows.csv:5: needs "bytes")")));
  EXPECT_THAT(refusal_of([&] { load_csv("from,to,bytes,strat\n"); }), HasSubstr(R"(did you mean "start"?)"));
  EXPECT_THAT(refusal_of([&] { load_csv("from,to,bytes,Bytes\n"); }), HasSubstr("two columns"));
  EXPECT_THAT(refusal_of([&] { load_csv("from,to,bytes\n"); }), HasSubstr("no flows"));
}

TEST(TrafficLimit, AllToAllIsRefusedBeforeItIsMade) {
  EXPECT_THAT(
      refusal_of([] { parse_scenario(R"({"campus": {"count": 12}, "traffic": {"pairs": "all_to_all"}})", "f"); }),
      HasSubstr("more than the limit of 32000000"));
}

}  // namespace
}  // namespace dsb::reader
