#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <stdexcept>

#include "model/track.hpp"
#include "wireless/error_model.hpp"
#include "wireless/frame.hpp"
#include "wireless/propagation.hpp"

namespace dsb::wireless {
namespace {

using namespace std::chrono_literals;
using model::Track;

TEST(Ofdm, AirtimeAtEveryRate) {
  // 1,500 bytes and 22 bits fill 501, 334, 251, 167, 126, 84, 63 and 56 symbols.
  const std::array<Time, 8> expected{2024us, 1356us, 1024us, 688us, 524us, 356us, 272us, 244us};
  for (std::size_t index = 0; index < expected.size(); ++index) {
    EXPECT_EQ(airtime(1500, rate_of(model::radio_rates_mbps[index] * 1'000'000)), expected[index]);
  }
}

TEST(Ofdm, IntervalsAndControlFrames) {
  EXPECT_EQ(difs, 34us);
  EXPECT_EQ(eifs, 94us);
  EXPECT_EQ(rts_airtime, 52us);
  EXPECT_EQ(airtime(ack_bytes, response_rate(Rate::mbps9)), 44us);
  EXPECT_EQ(airtime(ack_bytes, response_rate(Rate::mbps18)), 32us);
  EXPECT_EQ(airtime(ack_bytes, response_rate(Rate::mbps54)), 28us);
}

TEST(Ofdm, RefusesOtherRates) { EXPECT_THROW(rate_of(11'000'000), std::invalid_argument); }

TEST(ErrorModel, IsCloseToNs3) {
  // Where ns-3.37's TableBasedErrorRateModel loses one 1,458-byte frame in ten.
  const std::array<double, 8> ns3_db{0.93, 3.03, 3.95, 6.44, 9.71, 12.81, 17.05, 18.38};
  for (std::size_t index = 0; index < ns3_db.size(); ++index) {
    const auto loss_at = [index](double db) {
      return 1 - std::exp(-1458 * 8 * errors_per_bit(static_cast<Rate>(index), from_decibels(db)));
    };
    EXPECT_GT(loss_at(ns3_db[index] - 0.35), 0.1) << model::radio_rates_mbps[index];
    EXPECT_LT(loss_at(ns3_db[index] + 0.35), 0.1) << model::radio_rates_mbps[index];
  }
}

TEST(ErrorModel, FallsFromCertaintyToNothing) {
  for (std::size_t index = 0; index < model::radio_rates_mbps.size(); ++index) {
    double previous = 1;
    for (int step = -2000; step < 3000; ++step) {
      const double errors = errors_per_bit(static_cast<Rate>(index), from_decibels(step / 100.0));
      ASSERT_LE(errors, previous);
      previous = errors;
    }
    EXPECT_EQ(errors_per_bit(static_cast<Rate>(index), 0), 1);
    EXPECT_EQ(previous, 0);
  }
}

TEST(LinkBudget, LosesThirtyDecibelsPerDecade) {
  const LinkBudget budget({});
  const auto dbm = [&](model::Position to) { return 10 * std::log10(budget.received({}, to)); };
  EXPECT_NEAR(dbm({0, 0, 0}), -30.6571, 1e-9);
  EXPECT_NEAR(dbm({0, -10, 0}), -60.6571, 1e-9);
  EXPECT_NEAR(dbm({60, 0, 80}), -90.6571, 1e-9);
  EXPECT_NEAR(10 * std::log10(budget.noise()), -93.966, 1e-3);
}

TEST(FixedPaths, AHopLosesUnderOneLongFrameInAHundred) {
  for (const std::uint64_t mbps : model::radio_rates_mbps) {
    model::Cell cell;
    cell.options.rate_bps = mbps * 1'000'000;
    cell.field.emplace().sensitivity_dbm = -150;
    const double snr = from_decibels(model::reliable_dbm(cell) - model::noise_dbm(cell));
    EXPECT_LT(8 * 1500 * errors_per_bit(rate_of(cell.options.rate_bps), snr), 0.01) << mbps;
  }
}

TEST(Track, RestsBeforeAndAfterItsWaypointsAndJumpsAtEqualTimes) {
  Track track({0, {{2s, {10, 0, 0}}, {4s, {30, -8, 2}}, {6s, {30, -8, 2}}, {6s, {-5, 0, 0}}}, {}}, {});
  EXPECT_EQ(track.at(1s).x, 10);
  const model::Position halfway = track.at(3s);
  EXPECT_EQ(halfway.x, 20);
  EXPECT_EQ(halfway.y, -4);
  EXPECT_EQ(halfway.z, 1);
  EXPECT_EQ(track.at(6s - 1ns).x, 30);
  EXPECT_EQ(track.at(6s).x, -5);
  EXPECT_EQ(track.at(never - 1ns).x, -5);
}

Track wanderer(model::RandomWaypoint area) {
  return {{0, {{0s, {7, 9, 1.5}}}, area}, model::RandomStream(1, model::Purpose::mobility, 0)};
}

TEST(Track, RandomWaypointKeepsToItsAreaAndSpeedsAndPauses) {
  Track track = wanderer({100, 20, 2, 5, 3s});
  model::Position last = track.at(0s);
  EXPECT_EQ(last.x, 7);
  int resting = 0;
  double fastest = 0;
  for (Time time = 1s; time < 5000s; time += 1s) {
    const model::Position place = track.at(time);
    ASSERT_TRUE(place.x >= 0 && place.x <= 100 && place.y >= 0 && place.y <= 20 && place.z == 1.5);
    const double speed = std::hypot(place.x - last.x, place.y - last.y);
    fastest = std::max(fastest, speed);
    resting += speed == 0 ? 1 : 0;
    last = place;
  }
  EXPECT_NEAR(fastest, 4.95, 0.0501);
  // A leg averages 35 m at ln(5 / 2) / 3 s/m, so a pause, which holds two whole seconds, comes every 13.7 s.
  EXPECT_NEAR(resting, 2 * 5000 / 13.7, 80);
}

TEST(Track, RandomWaypointDoesNotDependOnWhenItIsAsked) {
  Track often = wanderer({100, 100, 1, 10, 0s});
  for (Time time{}; time < 900s; time += 700ms) often.at(time);
  EXPECT_EQ(often.at(900s).x, wanderer({100, 100, 1, 10, 0s}).at(900s).x);
}

TEST(Track, RandomWaypointSurvivesNoAreaAndNoSpeed) {
  EXPECT_EQ(wanderer({0, 0, 10, 10, 0s}).at(10s).x, 0);
  EXPECT_NEAR(wanderer({100, 100, 0, 0, 0s}).at(10s).x, 7, 1e-6);
}

}  // namespace
}  // namespace dsb::wireless
