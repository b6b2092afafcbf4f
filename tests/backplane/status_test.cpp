#include "backplane/status.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace dsb::backplane {
namespace {

TEST(Status, SurvivesBeingCutAnywhere) {
  Report report;
  report.simulator = "wired";
  report.fingerprint = 0xfedcba9876543210;
  report.flows.push_back({1000, base::Time(5), 7, 2, 3});
  report.throughput.add(std::chrono::seconds(3), 10);
  report.throughput.add(std::chrono::seconds(40), 20);
  report.statistics.blocked_on = {base::WallTime(0.5)};
  report.baggage.push_back({"tcp", 99});

  StatusDecoder decoder;
  std::vector<Status> decoded;
  for (const Status& status : {Status(Joined{}), Status(report), Status(Failure{true, "why"})}) {
    for (const std::byte byte : encode_status(status)) {
      decoder.feed(&byte, 1);
      if (auto next = decoder.next()) decoded.push_back(*next);
    }
  }
  ASSERT_EQ(decoded.size(), 3U);
  const Report& copy = std::get<Report>(decoded[1]);
  EXPECT_EQ(copy.simulator, "wired");
  EXPECT_EQ(copy.fingerprint, report.fingerprint);
  EXPECT_EQ(copy.flows.at(0).radio_retries, 3U);
  EXPECT_EQ(copy.throughput.bins(), report.throughput.bins());
  EXPECT_EQ(copy.throughput.bin_width(), report.throughput.bin_width());
  EXPECT_EQ(copy.statistics.blocked_on, report.statistics.blocked_on);
  EXPECT_EQ(copy.baggage.at(0).bytes, 99U);
  EXPECT_EQ(std::get<Failure>(decoded[2]).text, "why");
}

TEST(DeltaLog, GivesBackAnyNumbersAndKeepsSmallStepsInAByte) {
  const std::vector<DeltaLog<2>::Record> records{{0, UINT64_MAX}, {1ULL << 63U, 0}, {5, 64}, {4, 0}, {67, 0}};
  DeltaLog<2> log;
  for (const auto& record : records) log.add(record);
  std::vector<DeltaLog<2>::Record> read;
  log.for_each([&](const auto& record) { read.push_back(record); });
  EXPECT_EQ(read, records);
  const std::size_t before = log.bytes.size();
  log.add({3, 63});
  EXPECT_EQ(log.bytes.size(), before + 2);
}

TEST(Status, AnotherVersionKindOrAFalseLengthIsRefused) {
  for (const std::size_t offset : {0, 4, 23}) {
    std::vector<std::byte> frame = encode_status(Warning{"text"});
    frame[offset] = std::byte{0x7f};
    StatusDecoder decoder;
    decoder.feed(frame.data(), frame.size());
    EXPECT_THROW(decoder.next(), std::runtime_error) << offset;
  }
}

}  // namespace
}  // namespace dsb::backplane
