#include "congestion/window.hpp"
#include "support/refusal.hpp"

namespace dsb::transport {
namespace {

constexpr std::int64_t segment_bytes = 1000;

CongestionWindow scalable_window(std::uint32_t segments) {
  CongestionWindow window;
  window.start({.initial_window = segments, .congestion = {"scalable", {{"increase", 0.01}, {"decrease", 0.125}}}},
               segment_bytes);
  return window;
}

TEST(Scalable, RecoversFromALossInTheSameRoundTripsAtAnyWindow) {
  for (const std::uint32_t segments : {200U, 20'000U}) {
    CongestionWindow window = scalable_window(segments);
    const std::int64_t before = window.bytes();
    window.on_loss(before, segment_bytes);
    EXPECT_EQ(window.bytes(), before * 7 / 8);
    int round_trips = 0;
    for (; window.bytes() < before && round_trips < 100; ++round_trips) {
      for (std::int64_t acks = window.bytes() / segment_bytes; acks > 0; --acks) {
        window.on_acknowledged(segment_bytes, segment_bytes, 0s, 100ms);
      }
    }
    EXPECT_EQ(round_trips, 14) << segments;  // -log(1 - 0.125) / log(1 + 0.01) is 13.4.
  }
}

TEST(Scalable, IsNewRenoBelowSixteenSegments) {
  CongestionWindow window = scalable_window(10);
  window.on_loss(10 * segment_bytes, segment_bytes);
  EXPECT_EQ(window.bytes(), 5000);
  window.on_acknowledged(segment_bytes, segment_bytes, 0s, 100ms);
  EXPECT_EQ(window.bytes(), 5200);  // RFC 5681, equation 3.
}

TEST(CongestionWindow, RefusesAControlThatIsNotRegisteredByName) {
  EXPECT_EQ(refusal_of([] { CongestionWindow().start({.congestion = {"vegas", {}}}, segment_bytes); }),
            R"(the wired and wireless engines have no congestion control named "vegas")");
}

}  // namespace
}  // namespace dsb::transport
