#include "part/part.hpp"

#include <gmock/gmock.h>
#include <sys/mman.h>

#include <cstdio>
#include <memory>
#include <system_error>

#include "sample_networks.hpp"
#include "support/refusal.hpp"

namespace dsb::model::samples {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// n0 - n1 - n2, which is the access point of n3.
Network line_with_cell() {
  Builder built = chain(3);
  built.cell({2, built.node()}, true);
  built.flow(0, 1);
  built.flow(3, 0);
  built.network.cells[0].radios[1].random_waypoint = RandomWaypoint{10, 20, 1, 2, 3s};
  built.network.behaviours[0].tcp.sack = true;
  built.network.captures = {{0, "first.pcap"}, {3, "last.pcap"}};
  built.network.stop = 9s;
  return built.routed().network;
}

TEST(Part, HoldsItsNodesAndWhatTouchesThem) {
  const Network whole = line_with_cell();
  const Network part = part::extract_part(whole, {0, 0, 1, 1}, 1);
  ASSERT_EQ(part.nodes.size(), 2U);
  EXPECT_EQ(part.nodes[1].id, NodeId{3});
  ASSERT_EQ(part.links.size(), 1U);
  EXPECT_EQ(part.links[0].id, LinkId{1});
  EXPECT_THAT(part.links[0].ends, ElementsAre(remote, 0));
  ASSERT_EQ(part.flows.size(), 1U);
  EXPECT_EQ(part.flows[0].from, 1U);
  EXPECT_EQ(part.flows[0].to, remote);
  EXPECT_EQ(part.cells.at(0).radios.at(1).node, 1U);
  ASSERT_EQ(part.captures.size(), 1U);
  EXPECT_EQ(part.captures[0].node, 1U);
  EXPECT_EQ(part.stop, 9s);
  const Route& outward = routing::find_route(part, 0, whole.nodes[0].address);
  EXPECT_EQ(outward.via, Route::Via::link);
  EXPECT_EQ(outward.index, 0U);
  EXPECT_TRUE(part::extract_part(whole, {0, 0, 1, 1}, 0).cells.empty());
}

std::string encode_part(const Network& part) {
  std::string file;
  part::write_part(part, [&](std::string_view bytes) { file += bytes; });
  return file;
}

Network decode_part(std::string_view bytes) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(fdopen(memfd_create("part", 0), "w"), std::fclose);
  std::fwrite(bytes.data(), 1, bytes.size(), file.get());
  std::fflush(file.get());
  return part::read_part("/proc/self/fd/" + std::to_string(fileno(file.get())));
}

TEST(Part, SurvivesEncoding) {
  const Network copy = decode_part(encode_part(line_with_cell()));
  EXPECT_EQ(encode_part(copy), encode_part(line_with_cell()));
  EXPECT_EQ(copy.cells.at(0).name, "wlan");
  EXPECT_EQ(copy.cells[0].radios.at(1).random_waypoint.value().pause, 3s);
  EXPECT_TRUE(copy.behaviours.at(0).tcp.sack);
  EXPECT_EQ(copy.captures.at(1).path, "last.pcap");
}

TEST(Part, SurvivesAFileOfManyBuffers) {
  const Network network = ring_of_sites(50, 40).routed().network;
  EXPECT_EQ(encode_part(decode_part(encode_part(network))), encode_part(network));
}

TEST(Part, EveryTruncationAndChangedByteIsRefused) {
  const std::string bytes = encode_part(line_with_cell());
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    EXPECT_THROW(decode_part(bytes.substr(0, at)), schemas::InputError) << at;
    std::string changed = bytes;
    changed[at] ^= 0x40;
    EXPECT_THROW(decode_part(changed), schemas::InputError) << at;
  }
  EXPECT_THROW(decode_part(bytes + "x"), schemas::InputError);
}

TEST(Part, RefusalsNameTheFileAndTheCause) {
  Network network = line_with_cell();
  std::string newer = encode_part(network);
  newer[8] = 99;
  EXPECT_THAT(refusal_of([&] { decode_part(newer); }), HasSubstr(": the part file has version 99"));
  EXPECT_THAT(refusal_of([] { decode_part("{\"nodes\": []}"); }), HasSubstr(": not a part file"));
  EXPECT_THAT(refusal_of([] { part::read_part("/no/such/part"); }), HasSubstr("/no/such/part: cannot read"));
  network.links.update(0, [](Link& link) { link.ends[1] = 4; });
  EXPECT_THAT(refusal_of([&] { decode_part(encode_part(network)); }), HasSubstr("a link has impossible ends"));
}

TEST(Part, HoldsModelsWithNamesShorterThanTheDefault) {
  Network network;
  network.queues.assign(100, {.discipline = {"x", {}}});
  network.queues.back().discipline.options = {{"delay", 0, 3ms}};
  const Network copy = decode_part(encode_part(network));
  EXPECT_EQ(copy.queues.at(99).discipline.name, "x");
  EXPECT_EQ(copy.queues[99].discipline.time("delay"), 3ms);
}

TEST(Digest, SeesTheNameAndTheOptionsOfANewModel) {
  const auto digest_with = [](const ModelChoice& choice) {
    Network network = line_with_cell();
    network.behaviours[0].tcp.congestion = choice;
    return part::digest(network);
  };
  EXPECT_NE(digest_with({"one", {}}), digest_with({"two", {}}));
  EXPECT_NE(digest_with({"one", {{"gain", 1}}}), digest_with({"one", {{"gain", 2}}}));
}

TEST(Digest, SeesANanosecondButNotCaptures) {
  Network network = line_with_cell();
  const std::uint64_t original = part::digest(network);
  network.captures.clear();
  EXPECT_EQ(part::digest(network), original);
  network.links.update(1, [](Link& link) { link.delay += 1ns; });
  EXPECT_NE(part::digest(network), original);
}

}  // namespace
}  // namespace dsb::model::samples
