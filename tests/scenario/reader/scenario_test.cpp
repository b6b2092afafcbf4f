#include <nlohmann/json.hpp>

#include "reader/load_scenario.hpp"
#include "schemas/json_schemas.hpp"
#include "support/fuzz_corpus.hpp"
#include "support/refusal.hpp"

namespace dsb::reader {
namespace {

constexpr const char* small_scenario = R"({
"nodes": [{"name": "a"}, {"name": "Zürich"}, {"name": "ap"}, {"name": "s"}],
"links": [{"between": ["a", "Zürich"], "rate": "100Mbps", "delay": "1ms"},
          {"between": ["Zürich", "ap"], "rate": "10 Gb/s", "delay": "5µs"}],
"cells": [{"name": "wlan", "access_point": "ap", "stations": ["s"]}],
"flows": [{"from": "a", "to": "s", "bytes": 1e6}]})";

model::Scenario small_with(const std::vector<std::string>& settings, const std::string& engine = "") {
  return parse_scenario(small_scenario, "f", {settings, {}, engine});
}

std::string small_refusal(const std::vector<std::string>& settings, const std::string& engine = "") {
  return refusal_of([&] { small_with(settings, engine); });
}

std::string homes_of(const model::Scenario& scenario) {
  std::string homes;
  for (const auto& [engine, federate] : scenario.placements) {
    homes += (federate == model::Placement::unpinned ? std::string(model::engine_name(engine))
                                                     : scenario.federates[federate].name) +
             " ";
  }
  return homes;
}

auto number_option(const char* key, double number) { return testing::FieldsAre(key, number, 0s); }
auto time_option(const char* key, model::Time time) { return testing::FieldsAre(key, 0, time); }
auto is_model(const char* name, auto... options) { return testing::FieldsAre(name, ElementsAre(options...)); }

TEST(ScenarioFile, TakesWholeNumbersOfSixtyFourBits) {
  EXPECT_EQ(small_with({"seed=18446744073709551615"}).network.seed, UINT64_MAX);
  EXPECT_THAT(small_refusal({"tcp.segment=18446744073709551615"}), HasSubstr("limit of"));
}

TEST(ScenarioFile, OneEngineKeepsOnlyTheApplications) {
  const model::Scenario scenario = small_with(
      {R"(federates=[{"name": "edge", "engine": "wired"}, {"name": "app", "hosts": ["a"], "changes_links": true}])",
       "nodes[0].federate=edge"},
      "wireless");
  ASSERT_EQ(scenario.federates.size(), 1U);
  EXPECT_TRUE(scenario.federates[0].name == "app" && scenario.federates[0].changes_links);
  ASSERT_EQ(scenario.network.messaging.hosts.size(), 1U);
  EXPECT_EQ(scenario.network.messaging.hosts[0].application, 0U);
}

TEST(ScenarioFile, HasTheDocumentedDefaults) {
  const model::Scenario scenario = small_with({});
  const model::Network& network = scenario.network;
  EXPECT_EQ(network.seed, 1U);
  EXPECT_EQ(network.stop, model::never);
  EXPECT_EQ(network.links[1].rate_bps, 10'000'000'000U);
  EXPECT_EQ(network.links[1].delay, 5us);
  EXPECT_EQ(network.queues[network.links[1].queue].limit, 1000U);
  EXPECT_EQ(network.flows[0].bytes, 1'000'000U);
  EXPECT_EQ(network.behaviours[0].pattern, model::Pattern::bulk);
  EXPECT_EQ(homes_of(scenario), "wired wired wireless wireless ");
  EXPECT_THAT(scenario.notes, ElementsAre());
}

TEST(ScenarioFile, QueueOptionsReachTheModel) {
  const model::Network network =
      small_with({R"(links.0.queue={"discipline": "red", "limit": 60, "min_threshold": 7, "max_threshold": 21,
                                    "max_probability": 0.1, "weight": 0.5})",
                  R"(links.1.queue={"discipline": "codel", "target": "1ms", "interval": "20ms"})", "links.1.loss=0.25"})
          .network;
  using testing::FieldsAre;
  EXPECT_THAT(network.queues[network.links[0].queue],
              FieldsAre(is_model("red", number_option("min_threshold", 7), number_option("max_threshold", 21),
                                 number_option("max_probability", 0.1), number_option("weight", 0.5)),
                        60, 0, false));
  EXPECT_THAT(network.queues[network.links[1].queue],
              FieldsAre(is_model("codel", time_option("target", 1ms), time_option("interval", 20ms)), 1000, 0, false));
  EXPECT_EQ(network.links[1].loss, 0.25);
}

TEST(ScenarioFile, AFlowInheritsTheOptionsOfTheSameCongestionControlOnly) {
  const std::string scalable = R"(tcp={"congestion": "scalable", "increase": 0.5})";
  const auto control_with = [&](const std::string& own) {
    return small_with({scalable, "flows.0.tcp=" + own}).network.behaviours.at(0).tcp.congestion;
  };
  EXPECT_THAT(control_with("{}"),
              is_model("scalable", number_option("increase", 0.5), number_option("decrease", 0.125)));
  EXPECT_THAT(control_with(R"({"decrease": 0.25})"),
              is_model("scalable", number_option("increase", 0.5), number_option("decrease", 0.25)));
  EXPECT_THAT(control_with(R"({"congestion": "cubic"})"), is_model("cubic"));
  EXPECT_THAT(small_refusal({"tcp.increase=0.5"}), HasSubstr(R"(applies only with "congestion": "scalable")"));
}

TEST(ScenarioFile, AModelThatAnEngineLacksIsRefusedByName) {
  const std::string blue = R"(links.0.queue={"discipline": "blue"})";
  EXPECT_EQ(small_refusal({blue, "nodes.1.engine=ns3"}),
            R"(f: the link between "a" and "Zürich" has the queue discipline "blue", which the ns3 engine lacks; )"
            R"(choose drop_tail or red or codel or fq_codel, or put "Zürich" on another engine)");
  EXPECT_THAT(small_refusal({"tcp.congestion=scalable"}, "ns3"),
              HasSubstr(R"(has the congestion control "scalable", which the ns3 engine lacks)"));
  // The engine is not asked about what only passes through it.
  EXPECT_EQ(small_refusal({"tcp.congestion=scalable", "nodes.1.engine=ns3"}), "accepted");
}

TEST(ScenarioFile, TheSchemaListsTheEnginesThatAreDescribed) {
  EXPECT_EQ(nlohmann::json::parse(schemas::scenario_schema)["definitions"]["engine"]["enum"],
            nlohmann::json(model::engine_names()));
}

TEST(ScenarioFile, FlowOptionsReachTheModelAndEqualOnesAreShared) {
  using testing::_;
  using testing::FieldsAre;
  const model::Network network = small_with({R"(tcp={"segment": 1460, "initial_window": 2, "sack": true})", R"(flows=[
      {"from": "a", "to": "s", "request": 10, "response": "1kB", "exchanges": 3, "think": "2s", "start": "4s",
       "tcp": {"congestion": "cubic", "delayed_ack": true, "receive_window": "1MiB"}},
      {"from": "a", "to": "s", "protocol": "udp", "bytes": 9, "rate": "1kbps", "packet": 3, "on": "1s", "off": "2s",
       "exponential": true},
      {"from": "s", "to": "a", "bytes": 1, "rate": "1kbps"}, {"from": "a", "to": "s", "bytes": 2, "rate": "1000bps"}])"})
                                     .network;
  EXPECT_THAT(network.behaviours,
              ElementsAre(FieldsAre(model::Protocol::tcp, model::Pattern::request_response, false,
                                    FieldsAre(1460, 2, 1 << 20, is_model("cubic"), true, true, false, 1s, 1s), _, _, _,
                                    _, 10, 1000, 2s),
                          FieldsAre(model::Protocol::udp, model::Pattern::on_off, true, _, 3, 1000, 1s, 2s, _, _, _),
                          FieldsAre(model::Protocol::tcp, model::Pattern::constant_rate, false,
                                    FieldsAre(1460, 2, 65535, is_model("newreno"), false, true, false, 1s, 1s), 1000,
                                    1000, _, _, _, _, _)));
  EXPECT_EQ(network.flows[0].bytes, 3030U);
  EXPECT_EQ(network.flows[0].start, 4s);
}

TEST(ScenarioFile, RadioOptionsReachTheModel) {
  using testing::FieldsAre;
  const model::Cell cell =
      small_with({"nodes.2.position=[-1,2,3]", R"(cells.0={"name": "w", "access_point": "ap", "stations": ["s"],
      "rate": "6Mbps", "queue": 9, "rts_threshold": 0, "transmit_power_dbm": 1, "path_loss_exponent": 2,
      "reference_loss_db": 40, "noise_figure_db": 4,
      "random_waypoint": {"width_m": 10, "height_m": 20, "min_speed_mps": 1, "max_speed_mps": 2, "pause": "3s"}})"})
          .network.cells[0];
  EXPECT_THAT(cell.options, FieldsAre(6'000'000, 9, 0, 1, 2, 40, 4));
  EXPECT_THAT(cell.radios[0].path, ElementsAre(FieldsAre(0s, FieldsAre(-1, 2, 3))));
  EXPECT_FALSE(cell.radios[0].random_waypoint);
  EXPECT_THAT(cell.radios[1].random_waypoint.value(), FieldsAre(10, 20, 1, 2, 3s));
}

TEST(ScenarioFile, PinsHoldUnlessAnEngineIsForced) {
  const std::vector<std::string> pins{
      R"(federates=[{"name": "mine", "command": ["./sim"]}, {"name": "air", "engine": "wireless"}])",
      "nodes.0.engine=ns3", "nodes.1.federate=mine", "nodes.3.federate=air"};
  EXPECT_EQ(homes_of(small_with(pins)), "ns3 mine air air ");
  const model::Scenario forced = small_with(pins, "wireless");
  EXPECT_EQ(homes_of(forced), "wireless wireless wireless wireless ");
  EXPECT_TRUE(forced.federates.empty());
}

TEST(ScenarioFile, ListedNodesAmendOrExtendAGeneratedNetwork) {
  const char* const text = R"({"campus": {"count": 1}, "nodes": [{"name": "c0.R4", "engine": "ns3"}, {"name": "x"}],
      "links": [{"between": ["x", "c0.2:7.41"], "rate": "1Mbps", "delay": "1ms"}]})";
  const model::Scenario scenario = parse_scenario(text, "f");
  EXPECT_EQ(scenario.network.nodes.size(), 539U);
  EXPECT_EQ(scenario.placements[32].engine, model::Engine::ns3);
  EXPECT_THAT(refusal_of([&] { parse_scenario(text, "f", {{"nodes.0.name=c0.r4"}, {}, {}}); }),
              HasSubstr(R"(did you mean "c0.R4"?)"));
}

TEST(ScenarioFile, AnUnknownNodeGetsItsPlaceAndASuggestion) {
  EXPECT_EQ(small_refusal({"nodes.1.name=Zurich"}),
            "f:3:29: links[0].between[1]: unknown node \"Zürich\"; did you mean \"Zurich\"?\n"
            "f:4:24: links[1].between[0]: unknown node \"Zürich\"; did you mean \"Zurich\"?");
}

TEST(ScenarioFile, RefusesWhatCannotRunByName) {
  const std::string router = R"(federates=[{"name": "ip", "engine": "wired", "protocols": ["ipv4"]}])";
  const std::string two = R"(federates=[{"name": "x", "engine": "wireless"}, {"name": "y", "engine": "wireless"}])";
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"nodes.2.engine=wired"},
       R"(cell "wlan" needs an engine with radios, wireless or ns3, but "ap" is on the wired)"},
      {{"nodes.3.engine=ns3"}, R"("ap" is on the wireless engine and "s" is on the ns3 engine)"},
      {{two, "nodes.2.federate=x", "nodes.3.federate=y"}, R"("ap" is in federate "x" and "s" is in federate "y")"},
      {{two, "nodes.2.federate=x", "cells.0.federate=y"}, R"(puts "ap" in federate "y", but it is already in)"},
      {{two, "nodes.2.federate=x"}, R"(federate "y" holds no node)"},
      {{two, "federates.1.name=x"}, "another federate is named"},
      {{router, "nodes.0.federate=ip"}, R"(needs "tcp" at "a", but federate "ip" does not register it)"},
      {{router, "nodes.0.federate=IP"}, R"(unknown federate "IP"; did you mean "ip"?)"},
      {{router, "nodes.0.federate=ip", "nodes.0.engine=ns3"}, "does not run this engine"},
      {{router, "federates.0.protocols.0=tcp"}, R"(must include "ipv4")"},
      {{R"(federates=[{"name": "x"}])"}, R"(needs a "command" or an "engine")"},
      {{R"(traffic=[{"pair": "incast"}])"}, R"(unknown key "pair"; did you mean "pairs"?)"},
      {{"nodes.1.name=a"}, R"(another node is named "a")"},
      {{"links.0.between.1=a"}, "to itself"},
      {{"links.0.rate=null"}, R"(links[0]: needs "rate")"},
      {{"links.0.delay=5"}, R"(links[0].delay: "5" has no unit)"},
      {{R"(links.0.queue={"target": "1ms"})"}, R"(applies only with "discipline": "codel")"},
      {{R"(links.0.queue={"discipline": "red", "min_threshold": 20})"}, "must be below max_threshold"},
      {{"cells.0.rate=11Mbps"}, "not a rate of 802.11a"},
      {{"cells.0.stations.1=ap"}, "already in this cell"},
      {{"flows.0.to=a"}, "to itself"},
      {{"flows.0.bytes=0"}, "must be at least 1"},
      {{"flows.0.protocol=udp"}, R"(flows[0]: needs "rate")"},
      {{"flows.0.packet=500"}, "applies only to constant_rate and on_off"},
      {{"flows.0.request=3", "flows.0.response=4"}, "multiple of 7"},
      {{"tcp.receive_window=999"}, "cannot hold a segment"},
      {{"tcp.segment=65496"}, "limit of 65495"},
      {{"traffic.file=absent.csv"}, R"(there is no file "absent.csv")"},
  };
  for (const auto& [settings, cause] : cases) EXPECT_THAT(small_refusal(settings), HasSubstr(cause));
  EXPECT_THAT(small_refusal({}, "wired"), HasSubstr(R"(cell "wlan" needs an engine with radios)"));
  EXPECT_THAT(small_refusal({}, "ns-3"), HasSubstr(R"(did you mean "ns3"?)"));
  EXPECT_THAT(refusal_of([] { parse_scenario("{}", "f"); }), HasSubstr("nothing to simulate"));
}

TEST(ScenarioFuzz, CorpusReplays) { EXPECT_GE(replay_corpus("tests/scenario/reader/corpus"), 6); }

}  // namespace
}  // namespace dsb::reader
