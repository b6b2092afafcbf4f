#include "results/merge.hpp"

#include <gmock/gmock.h>

#include "results/run_error.hpp"

namespace dsb::launcher {
namespace {

using namespace std::chrono_literals;

class Merge : public testing::Test {
 protected:
  Merge() {
    scenario.network.links.grow_to(2);
    scenario.network.cells.resize(1);
    scenario.network.flows = {{}, {.start = 1s}, {}};
    cut.federates.resize(2);
    cut.federates[1].name = "second";
    second.rank = 1;
  }

  Results merged() {
    merger.add(second);
    merger.add(first);
    return merger.finish();
  }

  model::Scenario scenario;
  Partition cut;
  Merger merger{scenario, cut};
  backplane::Report first;
  backplane::Report second;
};

TEST_F(Merge, AFlowIsTheSumOfItsEndsAndCompletesWithTheLater) {
  first.flows = {{10, 2s, 0, 1, 0}, {5, 5s, 1, 0, 0}, {1, model::never, 2, 0, 0}};
  second.flows = {{0, model::never, 0, 2, 4}, {7, 3s, 1, 0, 0}};
  const FlowSummary flows = merged().flow_summary;
  EXPECT_EQ(flows.total, 3U);
  EXPECT_EQ(flows.completed, 2U);
  EXPECT_EQ(flows.bytes_delivered, 23U);
  EXPECT_EQ(flows.retransmissions, 3U);
  EXPECT_EQ(flows.radio_retries, 4U);
  EXPECT_EQ(flows.min_completion_s, 2);
  EXPECT_EQ(flows.mean_completion_s, 3);
  EXPECT_EQ(flows.max_completion_s, 4);
}

TEST_F(Merge, TheMeanOfTimesNearTheLimitDoesNotOverflow) {
  first.flows = {{1, 9'000'000'000s, 0, 0, 0}, {1, 9'000'000'000s, 2, 0, 0}};
  EXPECT_EQ(merged().flow_summary.mean_completion_s, 9e9);
}

TEST_F(Merge, ChannelsAndThroughputAddUp) {
  first.channels = {{3, 1, 100, 0}, {model::channel_of(model::CellId{0}), 5, 500, 1}};
  second.channels = {{3, 2, 200, 7}};
  first.throughput.add(1us, 10);
  second.throughput.add(100s, 20);
  const Results results = merged();
  EXPECT_EQ(results.link_channels[3].bytes, 300U);
  EXPECT_EQ(results.link_channels[3].drops, 7U);
  EXPECT_EQ(results.cell_channels[0].hops, 5U);
  EXPECT_EQ(results.throughput.bins().front(), 10U);
  EXPECT_EQ(results.throughput.bins().at(100s / results.throughput.bin_width()), 20U);
}

TEST_F(Merge, PacketsBetweenFederatesAreInFlight) {
  first.counts_packets = true;
  first.created = 10;
  first.dropped = 1;
  first.in_flight = 2;
  first.statistics.undelivered = 3;
  second.delivered = 4;
  EXPECT_EQ(merged().packets.in_flight, 5U);
}

TEST_F(Merge, MessagesAreNoPacketsIfNobodyCountsPackets) {
  first.statistics.undelivered = 3;
  EXPECT_EQ(merged().packets.in_flight, 0U);
}

TEST_F(Merge, AnEngineThatLosesAPacketFailsTheRun) {
  first.created = 1;
  EXPECT_THAT([&] { merged(); }, testing::ThrowsMessage<RunError>(testing::HasSubstr("1 created, but 0 delivered")));
}

TEST_F(Merge, AnOutsiderIsOnlyWarnedAbout) {
  cut.federates[1].engine = model::Engine::outside;
  first.created = 1;
  second.flows = {{1, 2s, 3, 0, 0}, {1, 500ms, 1, 0, 0}};
  second.channels = {{4, 1, 1, 0}, {std::uint64_t{1} << 40U, 1, 1, 0}};
  EXPECT_EQ(merged().flow_summary.bytes_delivered, 0U);
  EXPECT_THAT(merger.warnings(), testing::ElementsAre(testing::HasSubstr("2 flows"), testing::HasSubstr("2 channels"),
                                                      testing::HasSubstr("do not add up")));
}

TEST_F(Merge, EachFederateReportsExactlyOnce) {
  merger.add(first);
  EXPECT_THROW(merger.add(first), RunError);
  EXPECT_THAT([&] { merger.finish(); }, testing::ThrowsMessage<RunError>(testing::HasSubstr("second")));
}

}  // namespace
}  // namespace dsb::launcher
