#include <gtest/gtest.h>

#include "cell_bench.hpp"

namespace dsb::wireless::test {
namespace {

using namespace std::chrono_literals;

// By default a radio is sensed up to 51.4 m away, and 54 Mbps carries about 31 m.
std::unique_ptr<Medium> medium_on_a_line(const std::vector<double>& places) {
  const model::Network network = cell_on_a_line(places);
  return make_spatial_medium(network.cells[0], network);
}

Frame data_from(RadioIndex from, RadioIndex to, Rate rate = Rate::mbps54) {
  return {from, to, FrameType::data, rate, 44us};
}

bool transmit(Medium& medium, const Frame& frame, Time begin, Time end) {
  medium.begin(frame, begin);
  return medium.end(frame, end);
}

/// When radio 2, which wants to send from time 0 after this many slots, may do so after a frame from 0 to 1.
Time access_after(const std::vector<double>& places, const Frame& frame, Time begin, std::uint32_t slots) {
  const auto medium = medium_on_a_line(places);
  medium->back_off(2, slots, 0us);
  medium->contend(2);
  transmit(*medium, frame, begin, 300us);
  return medium->next_access().time;
}

TEST(Medium, AListenerDefersByWhatItCouldMakeOfTheFrame) {
  EXPECT_EQ(access_after({0, 5, 10}, data_from(0, 1), 0us, 0), 300us + 44us + 34us) << "decoded: NAV, then DIFS";
  EXPECT_EQ(access_after({0, 5, 45}, data_from(0, 1), 0us, 0), 300us + 94us) << "damaged: EIFS";
  EXPECT_EQ(access_after({0, 5, 52}, data_from(0, 1), 0us, 0), 34us) << "hidden";
}

TEST(Medium, BackoffFreezesAndResumes) {
  EXPECT_EQ(access_after({0, 5, 10}, data_from(0, 1), 34us + 3 * 9us, 10), 378us + 7 * 9us);
}

TEST(Medium, ARadioNeedsFourMicrosecondsToNoticeAFrame) {
  EXPECT_EQ(access_after({0, 5, 10}, data_from(0, 1), 43us - 3999ns, 1), 43us);
  EXPECT_EQ(access_after({0, 5, 10}, data_from(0, 1), 43us - 4000ns, 1), 378us + 9us);
}

TEST(Medium, AnIntactFrameEndsEifs) {
  const auto medium = medium_on_a_line({0, 20, 45});
  medium->back_off(2, 0, 0us);
  medium->contend(2);
  transmit(*medium, data_from(0, 1), 0us, 300us);
  transmit(*medium, {1, 0, FrameType::ack, Rate::mbps24, 0us}, 316us, 344us);
  EXPECT_EQ(medium->next_access().time, 344us + 34us);
}

TEST(Medium, AnRtsReservesTheChannelOnlyIfItsExchangeGoesOn) {
  const Frame rts{0, 1, FrameType::rts, Rate::mbps6, 1000us};
  const auto unanswered = medium_on_a_line({0, 30, -30});
  transmit(*unanswered, rts, 0us, 52us);
  EXPECT_TRUE(unanswered->is_reserved(2, 52us + 113us));
  EXPECT_FALSE(unanswered->is_reserved(2, 52us + 114us));

  const auto answered = medium_on_a_line({0, 30, -30});
  transmit(*answered, rts, 0us, 52us);
  answered->begin(data_from(0, 1), 52us + 76us);
  EXPECT_TRUE(answered->is_reserved(2, 1051us));
  EXPECT_FALSE(answered->is_reserved(1, 1051us));
}

/// Whether radio 0 decodes a frame from radio 1 at 100 us, when radio 2 also transmits.
bool survives(const std::vector<double>& places, Rate rate, Time other_begins) {
  const auto medium = medium_on_a_line(places);
  if (other_begins < 100us) medium->begin(data_from(2, 0), other_begins);
  medium->begin(data_from(1, 0, rate), 100us);
  if (other_begins >= 100us) medium->begin(data_from(2, 0), other_begins);
  return medium->end(data_from(1, 0, rate), 400us);
}

TEST(Medium, ReceptionGoesBySinr) {
  // Twice as far is 9 dB weaker: enough for 6 Mbps, and not for 54.
  EXPECT_TRUE(survives({0, 10, -20}, Rate::mbps6, 200us));
  EXPECT_FALSE(survives({0, 10, -20}, Rate::mbps54, 200us));
  EXPECT_TRUE(survives({0, 2, -20}, Rate::mbps54, 200us));
}

TEST(Medium, TheStrongestOfSimultaneousPreamblesWinsButALateOneDoesNot) {
  EXPECT_TRUE(survives({0, 2, -20}, Rate::mbps6, 97us));
  EXPECT_FALSE(survives({0, 2, -20}, Rate::mbps6, 96us));
  EXPECT_FALSE(survives({0, 20, -20}, Rate::mbps6, 100us));
}

TEST(Medium, SignalsTooWeakToSenseAddUp) {
  const auto medium = medium_on_a_line({0, 60, -60});
  medium->begin(data_from(1, 0), 0us);
  EXPECT_FALSE(medium->senses_carrier(0));
  medium->begin(data_from(2, 0), 10us);
  EXPECT_TRUE(medium->senses_carrier(0));
}

TEST(Medium, ATransmitterHearsNothing) {
  const auto medium = medium_on_a_line({0, 5});
  medium->begin(data_from(0, 1), 0us);
  transmit(*medium, data_from(1, 0), 2us, 50us);
  EXPECT_FALSE(medium->end(data_from(0, 1), 300us));
}

}  // namespace
}  // namespace dsb::wireless::test
