#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <iterator>
#include <sstream>

#include "allocations.hpp"
#include "hex.hpp"
#include "support/fuzz_corpus.hpp"
#include "worked_example.hpp"

namespace dsb::backplane {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// The bytes in the left column of the listing that follows `<!-- golden NAME -->` in the documentation.
std::vector<std::uint8_t> golden(const std::string& name) {
  const std::string page = contents_of(source_path("docs/wire-format.md"));
  const std::size_t begin = page.find("```text\n", page.find("<!-- golden " + name + " -->")) + 8;
  std::istringstream listing(page.substr(begin, page.find("```", begin) - begin));
  std::string hex;
  for (std::string line; std::getline(listing, line);) hex += line.substr(0, line.find("  "));
  return from_hex(hex);
}

class Message : public testing::Test {
 protected:
  std::vector<std::uint8_t> exported(const worked::Packet& packet, MessageView baggage = {}) {
    return copy_of(federation.host->exporter.export_message(&packet, baggage));
  }

  std::string refusal(const std::vector<std::uint8_t>& message) {
    worked::Packet packet;
    try {
      federation.host->importer.import_message(message, &packet);
    } catch (const MessageError& error) {
      return error.what();
    }
    return "accepted";
  }

  worked::Federation federation;
  worked::Packet segment{0x0a000002, 64, 6, 0, 1000, "hi!"};
};

TEST_F(Message, MatchesTheGoldenVectors) {
  EXPECT_EQ(exported(segment), golden("message"));
  worked::Packet in_router;
  const MessageView baggage = federation.router->importer.import_message(golden("message"), &in_router);
  EXPECT_EQ(in_router.destination, 0x0a000002U);
  EXPECT_EQ(copy_of(baggage), golden("baggage"));
  EXPECT_EQ(copy_of(federation.router->exporter.export_message(&in_router, baggage)), golden("message"));
}

TEST_F(Message, LeavesOutAProtocolThatDoesNotExist) {
  segment.protocol = 17;
  EXPECT_EQ(exported(segment), from_hex("0100 0100  0000 0300 00000000 0200000a 40"));
}

TEST_F(Message, ContinuesTheHeadInASecondWordAfter48Items) {
  worked::Federation wide(50);
  segment.protocol = 0;
  std::vector<std::uint8_t> expected =
      from_hex("0100 0200  0000 0300 00000000 0200000a 40  0200 ffffffffffff 0300000000000000");
  expected.insert(expected.end(), 50, 64);
  EXPECT_EQ(copy_of(wide.host->exporter.export_message(&segment, {})), expected);
}

TEST_F(Message, EveryTruncationIsRefused) {
  const std::vector<std::uint8_t> whole = exported(segment);
  for (auto end = whole.begin(); end != whole.end(); ++end) EXPECT_EQ(refusal({whole.begin(), end}), "is truncated");
}

TEST_F(Message, CorruptionIsRefusedWithItsCause) {
  const auto with = [&](std::size_t offset, std::uint8_t byte) {
    std::vector<std::uint8_t> message = exported(segment);
    message.at(offset) = byte;
    return refusal(message);
  };
  EXPECT_EQ(with(0, 2), "has format version 2, and this library reads 1");
  EXPECT_THAT(with(2, 1), HasSubstr("bytes follow its last protocol"));
  EXPECT_THAT(with(4, 9), HasSubstr("a protocol is unknown or out of order"));
  EXPECT_THAT(with(17, 0), HasSubstr("a protocol is unknown or out of order"));
  EXPECT_THAT(with(6, 7), HasSubstr("an item is unknown"));
  EXPECT_EQ(with(34, 0xff), "is truncated");
  EXPECT_EQ(with(19, 2), R"(lacks item "sequence" of "tcp", which the receiver requires)");
  EXPECT_EQ(refusal(from_hex("0100 0000")), R"(lacks protocol "ip", which the receiver requires)");
}

TEST_F(Message, DamagedBaggageIsRefused) {
  std::vector<std::uint8_t> baggage = golden("baggage");
  baggage.pop_back();
  EXPECT_THAT([&] { exported(segment, baggage); }, ThrowsMessage<MessageError>(HasSubstr("baggage that is truncated")));
}

TEST_F(Message, FreshValuesWinOverCarriedOnes) {
  worked::Packet arrived;
  federation.host->importer.import_message(exported({7, 9, 6, 0, 2000, ""}, golden("baggage")), &arrived);
  EXPECT_EQ(arrived.ttl, 9);
  EXPECT_EQ(arrived.sequence, 2000U);
  EXPECT_EQ(arrived.payload, "hi!");
}

TEST_F(Message, HoldsSixteenMegabytesAndRefusesMoreThanTheLimit) {
  segment.payload.assign(16 << 20, 'x');
  worked::Packet arrived;
  federation.host->importer.import_message(exported(segment), &arrived);
  EXPECT_TRUE(arrived.payload == segment.payload);
  segment.payload.assign(33 << 20, 'x');
  EXPECT_THAT([&] { exported(segment); }, ThrowsMessage<MessageError>(HasSubstr("at most 33554432")));
}

TEST_F(Message, NeedsNoAllocationAfterTheFirst) {
  segment.payload.assign(1000, 'x');
  worked::Packet in_router;
  worked::Packet arrived;
  const auto cross_the_router = [&] {
    const std::size_t before = allocation_count;
    const MessageView sent = federation.host->exporter.export_message(&segment, {});
    const MessageView baggage = federation.router->importer.import_message(sent, &in_router);
    federation.host->importer.import_message(federation.router->exporter.export_message(&in_router, baggage), &arrived);
    return allocation_count - before;
  };
  EXPECT_GT(cross_the_router(), 0U);
  EXPECT_EQ(cross_the_router(), 0U);
}

TEST(Conversion, KeepsValuesThatFitAndRefusesOthers) {
  Registry registry;
  dsb_protocol& ipv4 = registry.add_from_manifest("ipv4", nullptr);
  const dsb_item& wide = ipv4.add_item("ttl", DSB_I32, 0);
  EXPECT_EQ(wide.to_wire(255), 255U);
  EXPECT_THAT([&] { (void)wide.to_wire(256); },
              ThrowsMessage<MessageError>(R"(has 256 for item "ttl" of "ipv4", which does not fit u8)"));
  EXPECT_THAT([&] { (void)wide.to_wire(0xffffffff); }, ThrowsMessage<MessageError>(HasSubstr("has -1 for")));
  const dsb_item& narrow = ipv4.add_item("total_length", DSB_I8, 0);
  EXPECT_EQ(narrow.to_native(127), 127U);
  EXPECT_THROW((void)narrow.to_native(128), MessageError);
  EXPECT_EQ(ipv4.add_item("flags", DSB_BOOL, 0).to_native(2), 1U);
  EXPECT_EQ(ipv4.add_item("source", DSB_U32, DSB_BIG_ENDIAN).to_wire(0x0100000a), 0x0a000001U);
}

TEST(MessageFuzz, CorpusReplays) { EXPECT_GE(replay_corpus("tests/backplane/corpus"), 20); }

}  // namespace
}  // namespace dsb::backplane
