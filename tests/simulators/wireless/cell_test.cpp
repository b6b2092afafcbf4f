#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "cell_bench.hpp"

namespace dsb::wireless::test {
namespace {

using namespace std::chrono_literals;
using Kind = Outcome::Kind;
using Log = std::vector<CellBench::Entry>;

TEST(Cell, ALonePacketTakesDifsAndItsAirtime) {
  CellBench bench(cell_of(2));
  bench.send(1ms, 1, 0, 1464);
  bench.run_until(never);
  EXPECT_EQ(bench.log, (Log{{1034us, Kind::sent, 1, 0, 0}, {1034us + 244us, Kind::arrived, 0, 0, 0}}));
  EXPECT_EQ(bench.last_event, 1278us + 16us + 28us);
}

TEST(Cell, RtsAndCtsPrecedeOnlyFramesAboveTheThreshold) {
  for (const auto& [threshold, sent] : {std::pair{1500U, 34us}, {1499U, 34us + 52us + 16us + 44us + 16us}}) {
    CellBench bench(cell_of(2, {.rts_threshold = threshold}));
    bench.send(0s, 1, 0, 1464);
    bench.run_until(never);
    EXPECT_EQ(bench.log, (Log{{sent, Kind::sent, 1, 0, 0}, {sent + 244us, Kind::arrived, 0, 0, 0}}));
  }
}

TEST(Cell, SimultaneousPacketsCollideAndAreRetriedButCountOneHopEach) {
  CellBench bench(cell_of(3));
  bench.send(0s, 1, 0, 1000);
  bench.send(0s, 2, 0, 1000);
  bench.run_until(never);
  ASSERT_EQ(bench.log.size(), 4U);
  EXPECT_EQ(bench.count(Kind::arrived), 2U);
  EXPECT_GE(bench.log[2].retries, 1U);
  EXPECT_GE(bench.log[3].retries, 1U);
}

TEST(Cell, TheQueueHoldsItsLimitBesidesThePacketBeingSent) {
  CellBench bench(cell_of(2, {.queue = 5}));
  int accepted = 0;
  while (bench.send(0s, 1, 0, 100)) ++accepted;
  EXPECT_EQ(accepted, 6);
}

TEST(Cell, AnUnreachableRadioCostsSevenAttemptsWithDoublingWindows) {
  constexpr int packets = 400;
  CellBench bench(cell_on_a_line({0, 500}));
  for (int packet = 0; packet < packets; ++packet) bench.send(0s, 1, 0, 1464);
  bench.run_until(never);
  EXPECT_EQ(bench.count(Kind::sent), packets);
  EXPECT_EQ(bench.count(Kind::abandoned), packets);
  const double mean_us = 7 * (34 + 244 + 45) + 9 * (15 + 31 + 63 + 127 + 255 + 511 + 1023) / 2.0;
  EXPECT_NEAR(static_cast<double>(bench.last_event / 1us) / packets, mean_us, 0.04 * mean_us);
}

TEST(Cell, LongFramesGetFourAttempts) {
  // At 45 m, RTS and CTS get through and 54 Mbps does not.
  constexpr int packets = 400;
  CellBench bench(cell_on_a_line({0, 45}, {.rts_threshold = 0}));
  for (int packet = 0; packet < packets; ++packet) bench.send(0s, 1, 0, 1464);
  bench.run_until(never);
  EXPECT_EQ(bench.count(Kind::abandoned), packets);
  const double mean_us = 4 * (34 + 128 + 244 + 45) + 9 * (15 + 31 + 63 + 127) / 2.0;
  EXPECT_NEAR(static_cast<double>(bench.last_event / 1us) / packets, mean_us, 0.03 * mean_us);
}

TEST(Cell, APacketWhoseAcksAreAllLostArrivesOnceAndIsNoLoss) {
  // Radio 1 is heard at 0. Before the first ACK it jumps out of range.
  model::Network network = cell_on_a_line({0, 5});
  network.cells[0].radios[1].path = {{200us, {5, 0, 0}}, {200us, {500, 0, 0}}};
  CellBench bench(network);
  bench.send(0s, 1, 0, 1464);
  bench.run_until(279us);
  EXPECT_EQ(bench.cell.packets_held(), 0U);
  bench.run_until(never);
  EXPECT_EQ(bench.log, (Log{{34us, Kind::sent, 1, 0, 0}, {278us, Kind::arrived, 0, 0, 0}}));
  EXPECT_GT(bench.last_event, 7 * 244us);
}

TEST(Cell, ADuplicateIsAcknowledgedAndDiscarded) {
  // Radio 1 is out of range just while the first ACK begins.
  model::Network network = cell_on_a_line({0, 5});
  network.cells[0].radios[1].path = {{290us, {5, 0, 0}}, {294us, {500, 0, 0}}, {298us, {5, 0, 0}}};
  CellBench bench(network);
  bench.send(0s, 1, 0, 1464);
  bench.run_until(never);
  EXPECT_EQ(bench.log, (Log{{34us, Kind::sent, 1, 0, 0}, {278us, Kind::arrived, 0, 0, 0}}));
  EXPECT_GE(bench.last_event, 2 * 322us);
  EXPECT_LE(bench.last_event, 2 * 322us + 31 * 9us);
}

TEST(Cell, RunsUpToTheEndOfTime) {
  CellBench bench(cell_of(3));
  bench.send(never - 100us, 1, 0, 1464);
  bench.send(never - 1ns, 2, 0, 1464);
  bench.run_until(never);
  EXPECT_EQ(bench.count(Kind::sent), 1U);
  EXPECT_EQ(bench.cell.packets_held(), 2U);
}

/// Offers packets of mixed sizes between random radios, at a load that depends on the seed. Returns those accepted.
std::uint64_t offer_random_traffic(CellBench& bench, std::uint32_t radios, std::uint64_t seed) {
  model::RandomStream random(seed, model::Purpose::traffic, 0);
  const Time grain = seed % 2 == 0 ? 1ns : 1us;
  const std::uint64_t longest_gap = (100us + 100us * random.below(12)) / grain;
  std::uint64_t accepted = 0;
  Time now{};
  for (int packet = 0; packet < 1500; ++packet) {
    if (random.below(4) > 0) now += grain * static_cast<std::int64_t>(random.below(longest_gap));
    const auto from = static_cast<RadioIndex>(random.below(radios));
    const auto to = static_cast<RadioIndex>((from + 1 + random.below(radios - 1)) % radios);
    accepted += bench.send(now, from, to, static_cast<std::uint16_t>(28 + random.below(1400))) ? 1 : 0;
  }
  return accepted;
}

TEST(Cell, RadiosWithoutPositionsBehaveExactlyAsRadiosAtOneSpot) {
  for (std::uint32_t seed = 0; seed < 60; ++seed) {
    const std::uint32_t radios = 2 + seed % 23;
    const model::RadioOptions options{.rate_bps = model::radio_rates_mbps[7 - seed / 2 % 8] * 1'000'000U,
                                      .queue = 3,
                                      .rts_threshold = seed % 3 * 750};
    CellBench uniform(cell_of(radios, options));
    CellBench spatial(cell_on_a_line(std::vector<double>(radios), options));
    offer_random_traffic(uniform, radios, seed);
    offer_random_traffic(spatial, radios, seed);
    ASSERT_GT(uniform.log.size(), 100U);
    ASSERT_TRUE(uniform.log == spatial.log) << "seed " << seed;
  }
}

TEST(Cell, EveryPacketIsAccountedForOnceAmongWanderingHiddenRadios) {
  std::size_t abandoned = 0;
  for (std::uint32_t seed = 0; seed < 20; ++seed) {
    const std::uint32_t radios = 3 + seed;
    model::Network network = cell_of(radios, {.rate_bps = 24'000'000, .queue = 3, .rts_threshold = seed % 3 * 750});
    for (model::Radio& radio : network.cells[0].radios) radio.random_waypoint = {120, 40, 50, 200, 1ms};
    CellBench bench(network);
    const std::uint64_t accepted = offer_random_traffic(bench, radios, seed);
    EXPECT_EQ(bench.count(Kind::arrived) + bench.count(Kind::abandoned) + bench.cell.packets_held(), accepted);
    bench.run_until(never);
    EXPECT_EQ(bench.cell.packets_held(), 0U);

    std::map<std::pair<std::uint32_t, bool>, int> seen;
    Time last{};
    for (const CellBench::Entry& entry : bench.log) {
      ASSERT_EQ((++seen[{entry.packet, entry.kind == Kind::sent}]), 1);
      ASSERT_GE(entry.time, std::exchange(last, entry.time));
    }
    abandoned += bench.count(Kind::abandoned);
  }
  EXPECT_GT(abandoned, 100U);
}

/// Bianchi's saturation throughput in Mbps (IEEE JSAC 18(3), 2000), with the chain cut off after seven attempts.
double bianchi(std::uint32_t stations, double bits, double success_us, double collision_us) {
  double tau = 0.1;  // The chance that a station transmits in a slot.
  for (int round = 0; round < 1000; ++round) {
    const double collision = 1 - std::pow(1 - tau, stations - 1);
    double attempts = 0;
    double slots = 0;
    for (int stage = 0; stage < 7; ++stage) {
      attempts += std::pow(collision, stage);
      slots += std::pow(collision, stage) * ((16 << stage) + 1) / 2;
    }
    tau += (attempts / slots - tau) / 10;
  }
  const double idle = std::pow(1 - tau, stations);
  const double success = stations * tau * std::pow(1 - tau, stations - 1);
  return success * bits / (idle * 9 + success * success_us + (1 - idle - success) * collision_us);
}

void expect_bianchi(const model::RadioOptions& options, double success_us, double collision_us, Time duration,
                    double tolerance) {
  for (std::uint32_t stations = 1; stations <= 50; ++stations) {
    const double expected = bianchi(stations, 1464 * 8, success_us, collision_us);
    const double measured = CellBench(cell_of(stations + 1, options)).saturate(stations + 1, 1464, duration);
    EXPECT_NEAR(measured, expected, tolerance * expected) << stations << " stations";
  }
}

TEST(Bianchi, BasicAccessAt54Mbps) { expect_bianchi({.queue = 100}, 244 + 16 + 28 + 34, 244 + 34, 4s, 0.03); }

TEST(Bianchi, BasicAccessAt6Mbps) {
  expect_bianchi({.rate_bps = 6'000'000, .queue = 100}, 2024 + 16 + 44 + 34, 2024 + 34, 25s, 0.05);
}

TEST(Bianchi, RtsAndCtsAt54Mbps) {
  expect_bianchi({.queue = 100, .rts_threshold = 0}, 52 + 16 + 44 + 16 + 244 + 16 + 28 + 34, 52 + 34, 4s, 0.03);
}

}  // namespace
}  // namespace dsb::wireless::test
