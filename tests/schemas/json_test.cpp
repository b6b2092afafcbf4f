#include <nlohmann/json.hpp>

#include "schemas/json_document.hpp"
#include "schemas/json_schemas.hpp"
#include "support/refusal.hpp"

namespace dsb::schemas {
namespace {

std::string json_refusal(const std::string& text, const std::string& setting = "") {
  return refusal_of([&] {
    JsonDocument document(text, "f");
    if (!setting.empty()) document.set(setting, "--set");
    document.validate(scenario_schema);
  });
}

TEST(Json, TakesCommentsTrailingCommasAndExponents) {
  const JsonDocument document("// one\r\n{\"a\": /* ,] */ [1e6, 0.5, \"//,]\",], }", "f");
  EXPECT_EQ(document.root().dump(), R"({"a":[1000000,0.5,"//,]"]})");
}

TEST(Json, PlacesCountCharactersAndPassOverLookalikes) {
  const JsonDocument document(
      "{\"x\": {\"b\": [\"\\\"]\"]}, /* \"b\" */\n \"é\": 1, \"\\u0062\": [[1, 2], {\"c d\": 3}]}", "f");
  EXPECT_EQ(document.place(document.root()["b"][1]["c d"]), "f:2:30: b[1].\"c d\"");
  EXPECT_EQ(document.place(document.root()), "f");
}

TEST(Json, ADuplicateKeyNamesBothPlaces) {
  EXPECT_THAT(json_refusal("{\"tcp\": {\"sack\": true,\n\"sack\": false}}"),
              StartsWith("f:2:1: tcp.sack: duplicate key \"sack\", first given at f:1:10"));
}

TEST(Json, SyntaxErrorsHaveAPlaceAndACause) {
  EXPECT_THAT(json_refusal("{\n\"a\": 1\n\"b\": 2}"), AllOf(StartsWith("f:3:"), HasSubstr("or a comma")));
  EXPECT_THAT(json_refusal("{'a': 1}"), StartsWith("f:1:2: JSON needs straight double quotes"));
  EXPECT_THAT(json_refusal("{\"stop\": 5ms}"), HasSubstr("go in double quotes"));
  EXPECT_THAT(json_refusal("{\"a\": ["), HasSubstr("ends too early"));
  EXPECT_THAT(json_refusal("[1e999]"), HasSubstr("too large"));
  EXPECT_THAT(json_refusal("[,]"), HasSubstr("not valid JSON"));
  EXPECT_EQ(json_refusal(" // nothing"), "f: the file is empty");
}

TEST(Json, RefusesDeepNestingWhereItPassesTheLimit) {
  EXPECT_EQ(json_refusal(std::string(1'000'000, '[')), "f:1:65: nested deeper than the limit of 64 levels");
}

TEST(Json, ReportsEveryProblemOnceAndInPlainWords) {
  EXPECT_EQ(json_refusal(R"({"links": [{"between": ["a"], "dealy": "1ms", "loss": 2}, {"between": ["a", "b"]}],
"nodes": ["a", {"name": "", "engine": "NS-3"}], "version": 2})"),
            R"(f:1:13: links[0].between: needs at least 2 entries, not 1
f:1:31: links[0].dealy: unknown key "dealy"; did you mean "delay"?
f:1:47: links[0].loss: 2 is more than the limit of 1
f:1:59: links[1]: needs "delay"
f:2:11: nodes[0]: expected a node, such as {"name":"a"}, but found "a"
f:2:29: nodes[1].engine: "NS-3" is not known; did you mean "ns3"?
f:2:17: nodes[1].name: must not be empty
f:2:49: version: 2 is not supported; this release of dsb reads 1)");
}

TEST(Json, StopsListingProblemsThatRepeat) {
  std::string text = R"({"nodes": [0)";
  for (int count = 0; count < 1000; ++count) text += ",0";
  EXPECT_THAT(json_refusal(text + "]}"), testing::EndsWith("stopped after 20 problems"));
}

TEST(Json, SettingsChangeAddAndRemove) {
  JsonDocument document(R"({"a": [{"b": 1}], "gone": 1})", "f");
  for (const char* setting : {"a[0].b=5ms", "a.1.b = 1e3", "c.d=[true]", "gone=null", "e=\"7\""})
    document.set(setting, "--set");
  EXPECT_EQ(document.root().dump(), R"({"a":[{"b":"5ms"},{"b":1000}],"c":{"d":[true]},"e":"7"})");
}

TEST(Json, ProblemsWithASettingNameIt) {
  EXPECT_THAT(json_refusal("{}", "campsu.count=8"), StartsWith("--set: campsu: unknown key"));
  EXPECT_THAT(json_refusal(R"({"campus": {"count": 0}})", "campus.bytes=1"), StartsWith("f:1:13: campus.count"));
  EXPECT_THAT(json_refusal("{}", "seed"), HasSubstr("KEY.PATH=VALUE"));
  EXPECT_THAT(json_refusal("{}", "sede=null"), HasSubstr("no such key"));
  EXPECT_THAT(json_refusal(R"({"seed": 1})", "seed.x=1"), HasSubstr("inside a number"));
  EXPECT_THAT(json_refusal(R"({"nodes": []})", "nodes[4000000000].name=a"), HasSubstr("no place in a list of 0"));
}

}  // namespace
}  // namespace dsb::schemas
