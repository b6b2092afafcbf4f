#include "reading.hpp"
#include "schemas/text_file.hpp"
#include "support/fuzz_corpus.hpp"

namespace dsb::topology {
namespace {

void expect_quirks(const Topology& topology) {
  EXPECT_THAT(topology.nodes,
              ElementsAre(FieldsAre("Twin#0", false, _), FieldsAre("Twin#1", false, _), FieldsAre("None", true, _),
                          FieldsAre("São & Co", false, _), FieldsAre("Peer", false, _), FieldsAre("Île", false, _)));
  // A degree of the equator is 6371 km * pi / 180 = 111.1949 km. OC-12, at 622.08 Mb/s, is the median rate.
  constexpr Time degree = 555'975ns;
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, 10'000'000'000, 0s), IsLink(1, 0, 155'000'000, 0s),
                                          IsLink(1, 2, 622'080'000, degree), IsLink(2, 3, 622'080'000, degree),
                                          IsLink(3, 4, 622'080'000, degree)));
}

TEST(Topology, TheZoosQuirksAreReadAndNoted) {
  for (const char* file : {"quirks.graphml", "quirks.gml"}) {
    const Topology topology = read_corpus(file);
    expect_quirks(topology);
    for (const char* note :
         {"2 nodes with the same label", "1 self-loop", "rate of 2 links from a label", "1 parallel link",
          "622.08 Mbps, the median of the others, for 2 links", "delay of 4 links from coordinates",
          "for 1 link without a delay", "2 links with zero delay", "1 hyperedge", "in 2 parts"}) {
      EXPECT_THAT(topology.notes, Contains(HasSubstr(note)));
    }
  }
}

TEST(Topology, HowTheFileWasSavedDoesNotMatter) {
  for (const char* file : {"quirks.graphml", "quirks.gml"}) {
    std::string latin1 = schemas::read_bytes(corpus(file));
    expect_quirks(parse_topology("\xef\xbb\xbf" + latin1, file));
    latin1.replace(latin1.find("Î"), 2, "\xce");
    expect_quirks(parse_topology(latin1, file));
    std::string utf16 = "\xff\xfe";
    for (const char letter : latin1) utf16 += letter == '\n' ? std::string("\r\0\n\0", 4) : std::string{letter, '\0'};
    expect_quirks(parse_topology(utf16, file));
  }
}

TEST(Topology, GraphmlFromEditors) {
  const Topology topology = read_corpus("editor.graphml");
  EXPECT_THAT(topology.nodes, ElementsAre(FieldsAre("Core one", false, _), FieldsAre("b", false, _),
                                          FieldsAre("</script>", false, _), FieldsAre("hyperedge 1", true, _)));
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, 10'000'000'000, 250us), IsLink(3, 1, 1'000'000, 250us),
                                          IsLink(3, 2, 1'000'000, 250us)));
}

TEST(Topology, BriteIsInMillisecondsAndMegabits) {
  std::string text = schemas::read_bytes(corpus("small.brite"));
  text.insert(text.find("\n\nNodes"), 1, '\0');
  const Topology topology = parse_topology(text, "net");
  EXPECT_EQ(topology.nodes.at(2).name, "7");
  EXPECT_THAT(topology.links, ElementsAre(IsLink(0, 1, 625, 1500us), IsLink(1, 2, 10'000'000, 2ms)));
  EXPECT_THAT(topology_refusal(text.substr(0, text.rfind("1\t31"))),
              HasSubstr("net:9:1: \"Edges: ( 2 )\" is followed by 1 row"));
  EXPECT_THAT(topology_refusal("Nodes:\n1 0 0\nEdges:\n0 1 1 5 1,5 10"),
              HasSubstr("net:4:9: delay \"1,5\" is not a number"));
}

TEST(Topology, GreatCirclesCrossTheDateLineAndThePole) {
  const auto delay = [](const std::string& one, const std::string& other) {
    return link_of("graph [ node [ id 1 " + one + " ] node [ id 2 " + other + " ] edge [ source 1 target 2 ] ]")
        .forward.delay;
  };
  EXPECT_EQ(delay("lat 0 lon 179.5", "lat 0 lon -179.5"), 555'975ns);
  EXPECT_EQ(delay("lat 89.5 lon 0", "lat 89.5 lon 180"), 555'975ns);
  EXPECT_EQ(delay("lat 150 lon 100", "lat 0 lon 0"), 1ms);
}

TEST(Topology, LabelsNameRates) {
  constexpr std::uint64_t unnamed = 7;
  const std::vector<std::pair<std::string, std::uint64_t>> labels{{"64 Kbit/s", 64'000},
                                                                  {"45 Mbps DS-3", 45'000'000},
                                                                  {"DS-3", 44'736'000},
                                                                  {"T1", 1'544'000},
                                                                  {"IPLC STM-1", 155'520'000},
                                                                  {"OC-192c", 9'953'280'000},
                                                                  {"10GE", 10'000'000'000},
                                                                  {"GigE", 1'000'000'000},
                                                                  {"2,5 Gb/s", 2'500'000'000},
                                                                  {"1,000 Mbps", 1'000'000'000},
                                                                  {"34-155 Mbps", 155'000'000},
                                                                  {"100 MBps", unnamed},
                                                                  {"Net1", unnamed},
                                                                  {"e1", unnamed},
                                                                  {"0 Mbps", unnamed}};
  for (const auto& [label, rate] : labels) {
    EXPECT_EQ(link_of(gml_edge("LinkLabel \"" + label + "\""), {unnamed, {}}).forward.rate_bps, rate) << label;
  }
}

TEST(Topology, UnitsComeFromTheValueTheNameOrTheGraph) {
  for (const std::string& text :
       {gml_edge("rate \"10 Mb/s\" delay \"5000µs\""), gml_edge("Bandwidth_Mbps 10 latency_ms 5.0"),
        gml_edge("capacity 1e1 delay 5", "capacity_unit \"Mbps\" delay_unit \"ms\"")}) {
    EXPECT_THAT(link_of(text, {1, 1s}), IsLink(0, 1, 10'000'000, 5ms)) << text;
  }
  EXPECT_THAT(link_of(gml_edge("")), IsLink(0, 1, 1'000'000'000, 1ms));
  EXPECT_THAT(link_of(gml_edge("capacity 10 delay 5"), {3, 4s}), IsLink(0, 1, 3, 4s));
}

TEST(Topology, AddedIdsNeverCollideWithLabels) {
  const Topology topology =
      parse_topology(R"(graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] node [ id 3 label "a#1" ] ])", "net");
  EXPECT_EQ(topology.nodes[0].name, "a#1#0");
  EXPECT_EQ(topology.nodes[2].name, "a#1");
}

TEST(Topology, RefusalsNameThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {gml_edge("delay 5"), "net:2:26: delay \"5\" has no unit"},
      {gml_edge("rate \"100MBps\""), "is ambiguous"},
      {gml_edge("rate \"1Mbps\" bandwidth \"2Mbps\""), "two different rates"},
      {gml_edge("source 2"), "\"source\" is given twice"},
      {gml_edge("", "node [ id 1 ]"), "node id \"1\" is already used at net:1:9"},
      {gml_edge("", "node [ id 3 lat \"48,1\" ]"), "lat \"48,1\" is not a number"},
      {gml_edge("", "node [ id \"Paris\" ] edge [ source 1 target \"Pariss\" ]"), "did you mean \"Paris\"?"},
      {gml_edge("", "node [ id 3 label \"Rome\" ] edge [ source 1 target \"Rome\" ]"), "use its id, \"3\""},
      {gml_edge("", "edge [ source 1 ]"), "the edge needs \"target\""},
      {gml_edge("") + gml_edge(""), "a second graph"},
      {"graph [ node [ id 1 ]", "net:1:1: \"graph\" has no closing ]"},
      {"graph [ label \"x ]", "net:1:15: the string has no closing quote"},
      {"graph [ ]", "has no nodes"},
      {"", "not a topology"},
      {"<graphml><key id='label'><default>" + std::string(257, 'x') + "</default></key></graphml>",
       "at most 256 bytes"},
      {"<notes/>", "not GraphML"},
      {"<graphml><graph>\n<node id='1'/>", "may be cut short"},
      {"<graphml><graph>\n<node/></graph></graphml>", "net:2:1: <node> needs \"id\""},
      {"<graphml><graph><node id='1' id='2'/></graph></graphml>", "has \"id\" twice"},
      {"<graphml><key id='k' attr.name='a'/><key id='k' attr.name='b'/><graph/></graphml>", "declared twice"}};
  for (const auto& [text, message] : cases) EXPECT_THAT(topology_refusal(text), HasSubstr(message));
}

TEST(Topology, DeepNestingIsRefused) {
  const auto repeated = [](const std::string& piece) {
    std::string text;
    for (int count = 0; count < 100'000; ++count) text += piece;
    return text;
  };
  EXPECT_THAT(topology_refusal(repeated("graph [")), HasSubstr("at most 100 deep"));
  EXPECT_THAT(
      topology_refusal("<graphml>" + repeated("<graph><node id='1'>") + repeated("</node></graph>") + "</graphml>"),
      HasSubstr("at most 100 deep"));
}

TEST(TopologyFuzz, CorpusReplays) { EXPECT_GE(replay_corpus("tests/scenario/topology/corpus"), 14); }

}  // namespace
}  // namespace dsb::topology
