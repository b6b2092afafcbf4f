#include <fmt/core.h>

#include "reader/load_scenario.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace dsb::reader {
namespace {

/// In HPCC's form: switch 0, and round it the hosts 1 to 4.
class FlowFiles : public testing::Test {
 protected:
  model::Scenario load(const std::string& flows, std::vector<std::string> settings = {}) const {
    folder_.write("flows", flows);
    settings.emplace_back("traffic.file=flows");
    return load_scenario(star_, {settings, {}, {}});
  }

  std::string refusal(const std::string& flows, const std::vector<std::string>& settings = {}) const {
    return refusal_of([&] { load(flows, settings); });
  }

  static std::string sample(const std::string& name) {
    return contents_of(source_path("tests/scenario/reader/corpus/" + name));
  }

  static std::string flows_of(const model::Scenario& scenario) {
    std::string text;
    for (const model::Flow& flow : scenario.network.flows) {
      text += fmt::format("{}>{} {}B {}ns;", scenario.node_names[flow.from], scenario.node_names[flow.to], flow.bytes,
                          flow.start.count());
    }
    return text;
  }

  static auto HasNote(const std::string& words) { return testing::Contains(HasSubstr(words)); }

  ScratchFolder folder_;
  std::string star_ =
      folder_.write("star", "5 1 4\n0\n0 1 80Gbps 1us 0\n0 2 8Gbps 1us 0\n0 3 8Gbps 1us 0\n0 4 8Gbps 1us 0");
};

TEST_F(FlowFiles, HpccNumbersNodesAndCountsSeconds) {
  const model::Scenario scenario = load(sample("hpcc-flows"));
  EXPECT_EQ(flows_of(scenario), "0>1 5000B 2000001000ns;2>0 70B 2500000000ns;1>2 1B 3000000000ns;");
  EXPECT_THAT(scenario.notes, AllOf(HasNote("left out 1 row beyond"), HasNote("priorities"), HasNote("RDMA")));
  EXPECT_EQ(flows_of(load("1\n4 1 3 800 0.000000002", {"traffic.start=5ns"})), "4>1 800B 7ns;");
}

TEST_F(FlowFiles, HpccRefusalsNameThePlace) {
  EXPECT_THAT(refusal("2\n1 2 3 100 5 0\n"), HasSubstr("flows:3:1: the file ends after 1 of the 2 flows"));
  EXPECT_THAT(refusal("2\n1 2 3 100 5 0\n1 2 3 100 5"), HasSubstr("flows:3:1: the row needs from, to, priority, port"));
  EXPECT_THAT(refusal("1\n1 5 3 100 5 0"), HasSubstr("flows:2:3: the network has no node 5"));
  EXPECT_THAT(refusal("1\n1 1 3 100 5 0"), HasSubstr("to itself"));
  // An ancestor of the format has a count of packets, a start and an end here.
  EXPECT_THAT(refusal("1\n1 2 3 1000 2.0 9.5"), HasSubstr("size \"2.0\" is not a whole number"));
  EXPECT_THAT(refusal("0\n"), HasSubstr("no flows"));
  EXPECT_THAT(refusal("1\n1 2 3 100 5 0", {"traffic.bytes=7"}), HasSubstr("gives each flow's size"));
  EXPECT_THAT(refusal("1\n1 2 3 100 5 0", {"traffic.request=7"}), HasSubstr("send one way"));
}

TEST_F(FlowFiles, AMatrixNumbersHostsAndCountsPicoseconds) {
  const model::Scenario scenario = load(sample("connection-matrix"), {"traffic.bytes=9"});
  EXPECT_EQ(flows_of(scenario), "1>4 2000B 0ns;4>2 70B 2500ns;3>1 9B 0ns;");
  EXPECT_THAT(scenario.notes,
              AllOf(HasNote("for 16 hosts, and the network has 4"), HasNote("picoseconds"), HasNote("prio")));
  // 80 Gbps carries 10 MB in 1 ms.
  EXPECT_EQ(flows_of(load("Connections 1\n0->1 start 0", {"stop=1ms"})), "1>2 10000001B 0ns;");
}

TEST_F(FlowFiles, MatrixRefusalsNameThePlace) {
  const std::string one = "Nodes 4\nConnections 1\n";
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {one + "0->1 start 0 size 0", "flows:3:1: a connection of no size sends for ever"},
           {one + "0->4 start 0 size 1", "flows:3:4: there is no host 4"},
           {one + "0->1 size 1", "needs a \"start\""},
           {one + "0->1 start 0.5 size 1", "whole picoseconds"},
           {one + "0->1 start 0 size", "has no value"},
           {one + "0->1 start 0 bytes 5", "\"bytes\" is not known"},
           {one + "0->1 id 1 trigger 1 size 1", "flows:3:11: dsb cannot start a flow by a trigger"},
           {one + "Triggers 2\n0->1 start 0 size 1", "flows:3:1: dsb cannot start a flow by a trigger"},
           {one + "Failures 1\n0->1 start 0 size 1", "\"changes\""},
           {one + "0->1 start 0 size 1\n1->0 start 0 size 1", "flows:4:1: there are more rows"},
           {"Connections 2\n0->1 start 0 size 1", "ends after 1 of the 2 connections"},
           {one, "no connections"}}) {
    EXPECT_THAT(refusal(text), HasSubstr(message));
  }
}

TEST_F(FlowFiles, NumbersCountNodesThatHaveNames) {
  folder_.write("m", "Connections 1\n1->0 start 0 size 5");
  const model::Scenario scenario =
      load_scenario(folder_.write("s", R"({"nodes": [{"name": "a"}, {"name": "b"}], "traffic": {"file": "m"}})"));
  EXPECT_EQ(flows_of(scenario), "b>a 5B 0ns;");
  EXPECT_THAT(scenario.notes, HasNote("from 0 for \"a\""));
}

TEST_F(FlowFiles, TheContentsDecide) {
  EXPECT_EQ(flows_of(load("Nodes and connections\nfrom,to,bytes\n1,2,3")), "1>2 3B 0ns;");
  EXPECT_THAT(refusal("graph [ ]"), HasSubstr("flows: a GML file, not a file of flows"));
  EXPECT_THAT(refusal("src,dst\n1,2"), AllOf(HasSubstr("no header found"), HasSubstr("HPCC")));
  EXPECT_THAT(refusal_of([] { parse_scenario("1\n1 2 3 100 5 0", "f"); }), HasSubstr("--set traffic.file="));
  EXPECT_THAT(refusal_of([] { parse_scenario("Nodes 32\nConnections 1\n0->1 start 0 size 1", "f"); }),
              HasSubstr("no fat tree's number"));
}

}  // namespace
}  // namespace dsb::reader
