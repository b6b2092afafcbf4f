// What the attributes of GraphML, GML and node-link JSON do.
#include "reading.hpp"

namespace dsb::topology {
namespace {

std::string two_places(const std::string& one, const std::string& other, const std::string& edge) {
  return "graph [ node [ id 1 " + one + " ] node [ id 2 " + other + " ] edge [ source 1 target 2 " + edge + " ] ]";
}

TEST(Attributes, APlanarFileTakesItsDelaysFromLengths) {
  // 60 km and 447 km, at 5 us each.
  const Topology topology = read_corpus("planar.gml");
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, gbps, 300us), IsLink(1, 2, gbps, 2235us),
                                          IsLink(2, 3, gbps, 300us), IsLink(3, 4, gbps, 300us)));
  EXPECT_FALSE(topology.on_globe);
  EXPECT_THAT(topology.nodes[2].place, Optional(FieldsAre(270, 410)));
  EXPECT_THAT(notes_on(topology), AllOf(HasSubstr("points on a plane"), HasSubstr("taken as km")));
}

TEST(Attributes, PointsOfAPlaneThatLieOnTheGlobeGiveNoDelay) {
  const std::string start =
      "graph [ node [ id 1 lon 10 lat 10 ] node [ id 2 lon 11 lat 10 ] edge [ source 1 target 2 ]";
  EXPECT_EQ(link_of(start + "node [ id 3 lon 5 lat 95 ] node [ id 4 lon 5 lat 99 ] ]").forward.delay, 1ms);
  // One value for "unknown" leaves the others on the globe, where a degree at 10 north is 109.5 km.
  const Topology strays = parse_topology(start + "node [ id 3 lon 999 lat 999 ] node [ id 4 lon 999 lat 999 ] ]");
  EXPECT_EQ(strays.links[0].forward.delay / 1us, 547);
  EXPECT_EQ(strays.nodes[2].place, std::nullopt);
  const Topology small = parse_topology(two_places("lon 0 lat 0", "lon 30 lat 40", "dist 50"));
  EXPECT_EQ(small.links[0].forward.delay, 250us);
  EXPECT_FALSE(small.on_globe);
  const Topology layout = parse_topology(two_places("pos 0.1 pos 0.2", "graphics [ x 0.9 y 0.5 ]", ""));
  EXPECT_EQ(layout.links[0].forward.delay, 1ms);
  // A file with "graphics" is from an editor, whose y points down.
  EXPECT_THAT(layout.nodes, ElementsAre(FieldsAre(_, _, Optional(FieldsAre(0.1, -0.2))),
                                        FieldsAre(_, _, Optional(FieldsAre(0.9, -0.5)))));
}

TEST(Attributes, CoordinatesCheckTheUnitOfLengths) {
  // The nodes are 111.2 km apart.
  const auto delay = [](const std::string& edge) {
    return link_of(two_places("lon 0 lat 0", "lon 1 lat 0", edge), {{}, 9s}).forward.delay;
  };
  EXPECT_EQ(delay("length 150"), 750us);
  EXPECT_EQ(delay("length 150000"), 750us);
  EXPECT_EQ(delay("length 7"), 555'975ns);
  EXPECT_EQ(delay("length_km 7"), 35us);
  EXPECT_EQ(delay("length 150 delay_ms 2"), 2ms);
  EXPECT_EQ(link_of(gml_edge("distance \"200 m\""), {{}, 9s}).forward.delay, 1us);
  EXPECT_EQ(link_of(gml_edge("length 2", "distance_unit \"Km\""), {{}, 9s}).forward.delay, 10us);
  EXPECT_EQ(link_of(gml_edge("length 2"), {{}, 9s}).forward.delay, 9s);
}

TEST(Attributes, ShadowsHostsHaveRatesOfTheirOwn) {
  const Topology topology = read_corpus("loss-and-host-rates.gml");
  EXPECT_EQ(names_in(topology), "home#router|far#router|home|far|");
  EXPECT_THAT(topology.links,
              ElementsAre(IsLink(0, 1, 10'000 * gbps, 10ms, 0.2), IsLink(2, 0, mbps, 0s), IsLink(3, 1, mbps, 0s)));
  EXPECT_THAT(topology.hosts, ElementsAre(2, 3));
  EXPECT_EQ(topology.metric, Metric::delay);
}

TEST(Attributes, ALoneNodeOfShadowGetsTwoHosts) {
  const Topology topology = parse_topology(R"(<graphml><key id="u" for="node" attr.name="bandwidthup"/>
      <graph><node id="p"><data key="u">1</data><data key="bandwidthdown">4</data></node>
      <edge source="p" target="p"><data key="latency">50.0</data><data key="packetloss">0.25</data></edge></graph></graphml>)");
  EXPECT_EQ(names_in(topology), "p#router|p|p#2|");
  const Direction up{8192, 25ms, 0.25, 1};
  const Direction down{32'768, 25ms, 0, 1};
  EXPECT_THAT(topology.links, ElementsAre(IsLink(1, 0, up, down), IsLink(2, 0, up, down)));
}

TEST(Attributes, AnEdgeAndItsReverseKeepTheirOwnValues) {
  EXPECT_THAT(read_corpus("asymmetric.gml").links, ElementsAre(IsLink(0, 1, {100 * mbps, 1ms}, {mbps, 30ms})));
  const Topology topology = parse_topology(gml_edge("delay_ms 4 weight 2", R"(directed 1
      edge [ source 1 target 2 rate "1Mbps" delay_ms 9 ] edge [ source 2 target 1 rate "7Mbps" loss "50%" ])"));
  EXPECT_THAT(topology.links,
              ElementsAre(IsLink(0, 1, {7 * mbps, 4ms, 0, 2}, {7 * mbps, 4ms, 0.5, 1}), IsLink(0, 1, mbps, 9ms)));
  EXPECT_THAT(notes_on(topology), HasSubstr("made 1 directed edge full duplex"));
}

TEST(Attributes, LossIsAFractionUnlessItSaysPercent) {
  for (const char* edge : {"loss 0.25", "packet_loss \"25 %\"", "loss_pct 25", "ErrorRate 2.5e-1"}) {
    EXPECT_EQ(link_of(gml_edge(edge)).reverse.loss, 0.25) << edge;
  }
  EXPECT_THAT(topology_refusal(gml_edge("loss 5")), HasSubstr(R"(net:2:26: loss "5" is not a chance)"));
  EXPECT_THAT(topology_refusal(gml_edge("loss 0.1 packet_loss 0.2")), HasSubstr("two different losses"));
}

TEST(Attributes, WhatWouldMatterAndIsNotUsedIsNamed) {
  const std::string notes = notes_on(parse_topology(
      gml_edge(R"(jitter "2 ms" max_queue_size 100 rtt 30 weight -1 length "3 furlongs" starttime 5 mtu 0 fiber 1)",
               "node [ id 3 processing_delay 4 population 7 ]")));
  for (const char* name : {"jitter", "max_queue_size", "rtt", "weight", "length"}) {
    EXPECT_THAT(notes, HasSubstr(std::string("ignored \"") + name + "\" on 1 edge"));
  }
  EXPECT_THAT(notes, HasSubstr("\"processing_delay\" on 1 node"));
  for (const char* name : {"starttime", "mtu", "fiber", "population"}) EXPECT_THAT(notes, Not(HasSubstr(name)));
}

TEST(Attributes, YedsLabelsCountAndItsGroupsDoNot) {
  const Topology topology = read_corpus("yed.graphml");
  EXPECT_EQ(names_in(topology), "A|B|n2|");
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, 10 * mbps, 1ms), IsLink(2, 1, 10 * mbps, 1ms)));
  const Topology gml = parse_topology(
      gml_edge(R"(LabelGraphics [ text "10 Mbps" ] LabelGraphics [ text "250 µs" ])", "node [ id 3 isGroup 1 ]"));
  EXPECT_EQ(names_in(gml), "1|2|");
  EXPECT_THAT(gml.links, ElementsAre(IsLink(0, 1, 10 * mbps, 250us)));
  EXPECT_EQ(link_of(gml_edge("label \"RTT 20 ms\"")).forward.delay, 1ms);
}

TEST(Attributes, NoBreakSpacesSeparateWords) {
  EXPECT_EQ(link_of(gml_edge("delay_ms\u00a04\u00a0loss\u00a00")).forward.delay, 4ms);
}

TEST(Attributes, EntitiesBecomeCharacters) {
  const Topology topology = read_corpus("entities.gml");
  EXPECT_EQ(names_in(topology), "München|Köln|");
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, 10 * gbps, 10us)));
  EXPECT_EQ(names_in(parse_topology(R"(graph [ node [ id 1 label "&Scaron;&yuml;&ge; AT&T &amp;uml; &nope;" ] ])")),
            "Šÿ≥ AT&T &uml; &nope;|");
  EXPECT_EQ(names_in(parse_topology(
                "<graphml><graph><node id='1'><data key='label'>Z&uuml;rich</data></node></graph></graphml>")),
            "Zürich|");
}

}  // namespace
}  // namespace dsb::topology
