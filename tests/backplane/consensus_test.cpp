#include "backplane/consensus.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "registration/standard_manifests.hpp"
#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"

namespace dsb::backplane {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

ManifestItem declare_item(const char* name, unsigned flags = 0, dsb_type type = DSB_U32, const char* unit = "") {
  return {name, type, 0, unit, (flags & DSB_REQUIRED) != 0, (flags & DSB_BAGGAGE) != 0};
}

ManifestProtocol declare(const char* name, unsigned flags, std::vector<ManifestItem> items = {}) {
  return {name, (flags & DSB_REQUIRED) != 0, (flags & DSB_BAGGAGE) != 0, std::move(items)};
}

/// Of simulators called a, b, c and so on.
Consensus agree(const std::vector<std::vector<ManifestProtocol>>& registrations) {
  std::vector<Manifest> manifests;
  manifests.reserve(registrations.size());
  for (const auto& protocols : registrations) {
    manifests.push_back({std::string(1, static_cast<char>('a' + manifests.size())), protocols});
  }
  return reach_consensus(manifests);
}

TEST(Consensus, Case1IsSilent) {
  const ManifestProtocol ip = declare("ip", DSB_REQUIRED, {declare_item("to", DSB_REQUIRED)});
  const Consensus consensus = agree({{ip}, {ip}});
  EXPECT_THAT(consensus.errors, IsEmpty());
  EXPECT_THAT(consensus.warnings, IsEmpty());
  EXPECT_THAT(consensus.notes, IsEmpty());
}

TEST(Consensus, Case2Warns) {
  const Consensus consensus = agree({{declare("ip", DSB_REQUIRED)}, {declare("ip", 0)}});
  EXPECT_THAT(consensus.errors, IsEmpty());
  EXPECT_THAT(consensus.warnings, ElementsAre(HasSubstr(R"(protocol "ip" is required by "a" but optional in "b")")));
}

TEST(Consensus, Case3Warns) {
  const ManifestProtocol tcp = declare("tcp", 0, {declare_item("sequence", DSB_REQUIRED)});
  const Consensus without_protocol = agree({{tcp}, {}});
  EXPECT_THAT(without_protocol.errors, IsEmpty());
  EXPECT_THAT(without_protocol.warnings,
              ElementsAre(HasSubstr(R"("tcp" has required items ("sequence") but is not registered by "b")")));
  const Consensus without_item = agree({{tcp}, {declare("tcp", 0)}});
  EXPECT_THAT(without_item.errors, IsEmpty());
  EXPECT_THAT(without_item.warnings,
              ElementsAre(HasSubstr(R"("sequence" of "tcp" is required by "a" but not registered by "b")")));
}

TEST(Consensus, Case4IsFatalAndNamesFewOfManySimulators) {
  EXPECT_THAT(agree({{}, {declare("ip", DSB_REQUIRED)}, {}, {}, {}, {}, {}}).errors,
              ElementsAre(HasSubstr(R"(required by "b" but not registered by "a", "c", "d", "e" and 2 more)")));
}

TEST(Consensus, AMissingRequiredItemOfARequiredProtocolIsFatal) {
  EXPECT_THAT(agree({{declare("ip", 0, {declare_item("to", DSB_REQUIRED)})}, {declare("ip", DSB_REQUIRED)}}).errors,
              ElementsAre(HasSubstr(R"(item "to" of "ip" is required by "a" but not registered by "b")")));
}

TEST(Consensus, ReportsAllDifferencesOfTypeAndUnitAtOnce) {
  ManifestItem fixed = declare_item("address", 0, DSB_BYTES);
  fixed.length = 16;
  const Consensus consensus = agree({
      {declare("p", 0,
               {declare_item("sequence", 0, DSB_U32, "bytes"), declare_item("window", 0, DSB_U16, "bytes"), fixed})},
      {declare("p", 0,
               {declare_item("sequence", 0, DSB_U32, "packets"), declare_item("window", 0, DSB_F64),
                declare_item("address", 0, DSB_BYTES)})},
  });
  EXPECT_THAT(consensus.errors, ElementsAre(HasSubstr(R"(different types: bytes in "b", bytes[16] in "a")"),
                                            HasSubstr(R"(different units: "bytes" in "a", "packets" in "b")"),
                                            HasSubstr(R"(different types: f64 in "b", u16 in "a")")));
}

TEST(Consensus, PointsOutNearMisses) {
  EXPECT_THAT(agree({{declare("IPv4", 0)}, {declare("ipv4", 0)}}).warnings,
              ElementsAre(R"(protocol "IPv4" is registered by "a"; did you mean "ipv4", as in "b"?)"));
  EXPECT_THAT(
      agree({{declare("p", 0, {declare_item("destination")})}, {declare("p", 0, {declare_item("dest")})}}).warnings,
      ElementsAre(R"(item "dest" of "p" is registered by "b"; did you mean "destination", as in "a"?)"));
}

TEST(Consensus, NamesThatAreMeantToDifferAreNoNearMisses) {
  EXPECT_THAT(agree({{declare("ipv6", 0)}, {declare("ipv4", 0)}}).warnings, IsEmpty());
  EXPECT_THAT(agree({{declare("mac1", 0), declare("mac2", 0)}, {}}).warnings, IsEmpty());
}

TEST(Consensus, ListsWhatIsDiscarded) {
  const Consensus consensus = agree({{declare("p", 0, {declare_item("shared"), declare_item("mine")})},
                                     {},
                                     {declare("p", 0, {declare_item("shared")})}});
  EXPECT_THAT(consensus.warnings,
              ElementsAre(HasSubstr(R"("shared" of "p", registered by "a" and "c", is discarded by "b")")));
  EXPECT_THAT(consensus.notes,
              ElementsAre(HasSubstr(R"("mine" of "p", registered by "a", is discarded by "b" and "c")")));
}

TEST(Consensus, IdentifiersDoNotDependOnOrder) {
  const ManifestProtocol forwards = declare("z", 0, {declare_item("x"), declare_item("y")});
  const ManifestProtocol backwards = declare("z", 0, {declare_item("y", DSB_BAGGAGE), declare_item("x")});
  const Consensus one = agree({{forwards, declare("m", 0)}, {backwards}});
  const Consensus other = agree({{backwards}, {declare("m", 0), forwards}});
  EXPECT_EQ(manifest_json({"", one.protocols}), manifest_json({"", other.protocols}));
  EXPECT_THAT(names_in(one.protocols), ElementsAre("m", "z"));
  EXPECT_THAT(names_in(one.protocols[1].items), ElementsAre("x", "y"));
}

TEST(Manifests, TheStandardOnesFollowTheSchemaAndSurviveWriting) {
  for (const std::string_view text : standard_manifest_texts()) {
    const std::string written = manifest_json(read_manifest(schemas::JsonDocument(std::string(text), "standard")));
    EXPECT_EQ(manifest_json(read_manifest(schemas::JsonDocument(written, "written"))), written);
  }
  EXPECT_THAT(names_in(standard_manifest().protocols), ElementsAre("ipv4", "ipv6", "tcp", "udp", "ieee80211"));
}

TEST(Manifests, EveryProblemHasItsPlace) {
  const schemas::JsonDocument document(R"({"simulator": "s", "protocols": [
{"name": "p", "items": [{"name": "x", "type": "u8", "length": 2}]},
{"name": "p"},
{"name": "tab\there"}]})",
                                       "m.json");
  EXPECT_THAT([&] { read_manifest(document); },
              ThrowsMessage<schemas::InputError>(AllOf(HasSubstr("m.json:2:"), HasSubstr("takes a length"),
                                                       HasSubstr("m.json:3:"), HasSubstr(R"("p" is listed twice)"),
                                                       HasSubstr("m.json:4:"), HasSubstr("printable ASCII"))));
}

}  // namespace
}  // namespace dsb::backplane
