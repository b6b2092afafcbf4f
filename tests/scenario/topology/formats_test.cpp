// How files are told apart, and the formats other than GraphML, GML and BRITE.
#include "reading.hpp"

namespace dsb::topology {
namespace {

using Refusals = std::vector<std::pair<std::string, std::string>>;

void expect_refusals(const Refusals& cases) {
  for (const auto& [text, message] : cases) EXPECT_THAT(topology_refusal(text), HasSubstr(message)) << text;
}

TEST(Formats, TheContentsDecide) {
  const std::vector<std::pair<std::string, Format>> cases{
      {"Creator \"x\"\nVersion 2\nGraph\n[ ]", Format::gml},
      {"graph [ label \"{\" ]", Format::gml},
      {"<?xml version='1.0'?><!-- <svg> --><graphml/>", Format::graphml},
      {"# a comment\nNodes: ( 1 )", Format::brite},
      {R"({"nodes": [{"id": 0}], "links": [{"source": 0, "target": 0}]})", Format::node_link},
      {R"({"multigraph": false, "nodes": [], "edges": []})", Format::node_link},
      {R"({"nodes": [{"name": "source"}], "links": [{"between": ["source", "b"]}]})", Format::json},
      {R"({"nodes": [], "links": [{"source": "a"}], "flows": []})", Format::json},
      {"// nodes\n{\"campus\": {}}", Format::json},
      {"2 0 1\n\n0 1 1Gbps 1ms 0", Format::hpcc_topology},
      {"# relationships\n1 2 -1", Format::as_relationships},
      {"1\n0 1 3 100 5 2.0", Format::hpcc_flows},
      {"Nodes 2\nConnections 1\n0->1 start 0", Format::connection_matrix},
      {"Dear reader", Format::unknown}};
  for (const auto& [text, format] : cases) EXPECT_EQ(Source(text, "a.json").kind.format, format) << text;
}

TEST(Formats, WhatIsNotReadIsNamed) {
  using namespace std::string_literals;
  expect_refusals(
      {{"/* x */ digraph G { graph [rankdir=LR]; a -> b }", "net: a Graphviz DOT file, which dsb does not read"},
       {"graph { a -- b [len=2] }", "Graphviz DOT"},
       {"<?xml version='1.0'?><gexf><graph/></gexf>", "a GEXF file"},
       {"<!DOCTYPE html><html><title>a.graphml</title></html>", "a web page"},
       {"<shadow><topology><![CDATA[<graphml/>]]></topology></shadow>", "a configuration of Shadow"},
       {"general:\n  stop_time: 1\nnetwork:\n  inline: graph [ ]", "a configuration of Shadow"},
       {"\x1f\x8b\x08\0\0"s, "compressed with gzip, which dsb does not read; unpack it"},
       {"BZh91AY&SY\0"s, "bzip2"},
       {"\xfd\x37zXZ\0"s, "xz"},
       {"# a tree\nNodes 16\nTiers 2\nPodsize 16", "a .topo file of htsim"},
       {"*Vertices 2\n1 \"a\"", "Pajek"},
       {"1 2\n2 3\n", "a bare list of edges"},
       {R"({"multigraph": false, "nodes": [], "adjacency": []})", "adjacency JSON"},
       {R"({"elements": {"edges": [{"data": {"source": 1}}]}})", "Cytoscape"},
       {"1\n0 1 3 100 5 2.0", "a flow file of HPCC, not a topology"},
       {R"({"campus": {}})", "JSON, not a topology"},
       {"Dear reader\n", R"(not a topology in a format that dsb knows: it starts with "Dear reader")"}});
}

TEST(NodeLink, LengthsShowThatPosIsInDegrees) {
  const Topology topology = read_corpus("node-link.json");
  EXPECT_EQ(names_in(topology), "Quito|8|9|");
  // 120.5 km; and two degrees of the equator, 222.38985 km.
  EXPECT_THAT(topology.links,
              ElementsAre(IsLink(0, 1, 40 * gbps, 602'500ns, 0, 3), IsLink(1, 2, 40 * gbps, 1'111'949ns, 0.001)));
  EXPECT_TRUE(topology.on_globe);
  EXPECT_THAT(topology.nodes[0].place, Optional(FieldsAre(-78, 0)));
  EXPECT_THAT(notes_on(topology), HasSubstr("\"demands\""));
}

TEST(NodeLink, EndsAreIdsOrPlacesInTheList) {
  for (
      const char* text :
      {R"({"nodes": [{"id": 1}, {"id": 5}, {"id": 0}], "links": [{"source": 0, "target": 1}]})",
       R"({"nodes": [{"id": [0, 0]}, {"id": [0, 1]}, {"id": [1, 0]}], "edges": [{"source": [1, 0], "target": [0, 0]}]})",
       R"({"graph": [], "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "links": [{"source": 2, "target": 0}]})",
       R"({"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": "c", "target": "a"}]})",
       R"({"nodes": [{}, {}, {},], "links": [{"source": 2, "target": 0, "delay": null}]})"}) {
    EXPECT_THAT(link_of(text), IsLink(2, 0, gbps, 1ms)) << text;
  }
  EXPECT_THAT(link_of(R"({"directed": true, "graph": {"delay_unit": "ms"}, "nodes": [{"id": 0}, {"id": 1}],
      "links": [{"source": 0, "target": 1, "delay": 1.125}, {"source": 1, "target": 0, "delay": 2}]})"),
              IsLink(0, 1, {gbps, 1125us}, {gbps, 2ms}));
}

TEST(NodeLink, RefusalsNameThePlace) {
  const std::string start =
      "{\"nodes\": [{\"id\": \"a\"}, {\"id\": \"b\"}],\n\"links\": [{\"source\": 0, \"target\": 1},\n";
  expect_refusals({{start + R"( {"source": "a", "target": "c"}]})", R"(net:3:2: the edge names "c")"},
                   {start + R"( {"source": "a", "target": 2}]})", "links[1].target: 2 is neither"},
                   {start + R"( {"source": "a"}]})", R"(net:3:2: links[1]: the edge needs "target")"},
                   {start + R"( {"source": 0, "target": 1, "capacity": 5}]})", R"(net:3:2: capacity "5" has no unit)"},
                   {start + R"( {"source": 0, "target": 1, "delay": [1, 2]}]})", "net:3:2: delay"},
                   {start + R"( 7]})", "must be an object"},
                   {start + R"(], "edges": []})", "both"},
                   {start, "ends too early"}});
}

TEST(Hpcc, SwitchesAreNotHosts) {
  const Topology topology = read_corpus("hpcc.txt");
  EXPECT_EQ(names_in(topology), "0|1|2|3|4|");
  EXPECT_THAT(topology.hosts, ElementsAre(0, 1, 2));
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 3, 25 * gbps, 1us), IsLink(1, 3, 25 * gbps, 2us),
                                          IsLink(2, 4, 100 * gbps, 1us, 0.001), IsLink(3, 4, 400 * gbps, 1500ns),
                                          IsLink(3, 4, 400 * gbps, 1500ns)));
  EXPECT_TRUE(topology.multipath);
  EXPECT_THAT(notes_on(topology), AllOf(HasSubstr("left out 1 row beyond"), Not(HasSubstr("parallel"))));
  EXPECT_THAT(notes_on(parse_topology("3 0 2\n0 1 1Gbps 1us 0\n1 2 1Gbps 1us 0")), HasSubstr("through 1 host"));
  expect_refusals({{"3 1 2\n2\n0 2 1Gbps 1us 0\n", "net:4:1: the file ends after 1 of the 2 links"},
                   {"3 1 1\n2\n0 3 1Gbps 1us 0", "net:3:3: node \"3\" is not a whole number from 0 to 2"},
                   {"3 2 1\n2\n0 2 1Gbps 1us 0", "net:3:1: the row needs 1 switch number"},
                   {"3 2 1\n2 2\n0 2 1Gbps 1us 0", "listed twice"},
                   {"3 1 1\n2\n0 2 1Gbps 1 0", "net:3:11: delay \"1\" has no unit"},
                   {"3 1 1\n2\n0 2 1Gbps 1us 2", "error rate \"2\" is not between 0 and 1"}});
}

TEST(Inet, AWeightIsALength) {
  const Topology topology = read_corpus("inet.txt");
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, gbps, 2500us, 0, 500), IsLink(1, 2, gbps, 5ms, 0, 1000)));
  EXPECT_THAT(topology.nodes[1].place, Optional(FieldsAre(300, 400)));
  EXPECT_FALSE(topology.on_globe);
  expect_refusals({{"2 2\n0 0 0\n1 5 5\n0 1 7\n", "ends after 1 of the 2 links"},
                   {"2 0\n0 0 0\n1 5 5\n0 1 7\n", "net:4:1: there are more rows"},
                   {"2 1\n0 0 0\n1 5 5\n0 2 7\n", "net:4:1: the edge names \"2\""}});
}

TEST(Rocketfuel, AMapNamesEachLinkFromBothEnds) {
  const Topology topology = read_corpus("map.cch");
  EXPECT_EQ(names_in(topology), "1|2|3|4|");
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, gbps, 1ms), IsLink(0, 2, gbps, 1ms)));
  EXPECT_THAT(notes_on(topology), HasSubstr("left out 1 router of other networks"));
  const std::string row = "1 @A (1) -> <2> =a r0\n";
  EXPECT_THAT(notes_on(parse_topology(row)), HasSubstr("1 router that the file names only as a neighbour"));
  expect_refusals({{row + "2 @B (1) -> <1", "net:2:1: the row is cut short"},
                   {row + "2 @B (1) -> <x> =b r0", "net:2:13: \"<x>\" is not a neighbour"},
                   {row + row, "already has a row"}});
}

TEST(Rocketfuel, LatenciesAndWeightsMakeOneNetwork) {
  const Source latencies = Source::read(corpus("latencies.intra"));
  const Source weights = Source::read(corpus("weights.intra"));
  const Topology topology = read_topology(latencies, {}, &weights);
  EXPECT_EQ(names_in(topology), "Oslo,+Norway1|Bergen,+Norway2|Bodo,+Norway3|");
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, {gbps, 3ms, 0, 1.5}, {gbps, 3ms, 0, 2.5}),
                                          IsLink(0, 2, gbps, 7ms, 0, 4), IsLink(1, 2, gbps, 9ms, 0, 12)));
  EXPECT_EQ(topology.metric, Metric::weight);
  const Source fewer(weights.text.substr(weights.text.find('\n')), "fewer");
  EXPECT_THAT(refusal_of([&] { read_topology(latencies, {}, &fewer); }),
              HasSubstr("latencies.intra:4:1: fewer has no row"));
  EXPECT_THAT(refusal_of([&] { read_topology(fewer, {}, &weights); }),
              HasSubstr("weights.intra:1:1: fewer has no row"));
  EXPECT_THAT(refusal_of([&] { read_topology(Source(gml_edge(""), "g"), {}, &weights); }), HasSubstr("goes only with"));
}

TEST(Rocketfuel, TheNameOrElseFractionsTellWeightsFromLatencies) {
  EXPECT_THAT(parse_topology("a b 4", "latencies/1239.Weights").links[0], IsLink(0, 1, gbps, 1ms, 0, 4));
  EXPECT_THAT(parse_topology("a b 0.5", "latency.txt").links[0], IsLink(0, 1, gbps, 500us));
  EXPECT_THAT(link_of("A,+X1 B,+X2 4"), IsLink(0, 1, gbps, 4ms));
  EXPECT_THAT(link_of("A,+X1 B,+X2 4.5"), IsLink(0, 1, gbps, 1ms, 0, 4.5));
  EXPECT_THAT(notes_on(parse_topology("A,+X1 B,+X2 4")), HasSubstr("took the third column as latencies"));
  expect_refusals(
      {{"a b 4", "may be latencies in ms or routing weights"}, {"A,+X1 B,+X2 4\nA,+X1 C", "net:2:1: the row needs"}});
}

TEST(AsRelationships, EachPairIsOneLink) {
  for (const std::string& text : {contents_of(corpus("as-rel.txt")),
                                  std::string("64496|64497|-1\n64497|064496|1\n64497|4200000000|0\n64496|64499|-1")}) {
    const Topology topology = parse_topology(text);
    EXPECT_EQ(names_in(topology), "64496|64497|4200000000|64499|");
    EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, gbps, 1ms), IsLink(1, 2, gbps, 1ms), IsLink(0, 3, gbps, 1ms)));
    EXPECT_THAT(notes_on(topology), HasSubstr("ignore the relationships"));
  }
  expect_refusals({{"1|2|0\n2|3", "net:2:1: the row needs two AS numbers"},
                   {"1|2|0\n#N/A|3|0", "net:2:1: AS \"#N/A\""},
                   {"1|2|0.0\n2|3|0", "net:1:5: relationship"},
                   {"1|2|0\n2|x|0", "net:2:3: AS \"x\""},
                   {"1|2|0\n2|3|7", "net:2:5: relationship \"7\""}});
}

}  // namespace
}  // namespace dsb::topology
