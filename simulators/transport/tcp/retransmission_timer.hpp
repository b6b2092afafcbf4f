#pragma once

#include <algorithm>

#include "transport/datagram.hpp"

namespace dsb::transport {

/// TCP's retransmission timer, and the estimate of the round trip that sets it (RFC 6298).
class RetransmissionTimer {
 public:
  [[nodiscard]] Time deadline() const { return deadline_; }
  [[nodiscard]] Time round_trip() const { return smoothed_; }

  void restart(Time now) { deadline_ = after(now, timeout_); }
  void cancel() { deadline_ = never; }
  void back_off() { timeout_ = std::min(2 * timeout_, longest); }

  void measure(Time round_trip) {
    round_trip = std::min(round_trip, longest);
    if (smoothed_ == Time{}) {
      smoothed_ = round_trip;
      variation_ = round_trip / 2;
    } else {
      variation_ += (std::chrono::abs(smoothed_ - round_trip) - variation_) / 4;
      smoothed_ += (round_trip - smoothed_) / 8;
    }
    forget_back_off();
  }

  void forget_back_off() {
    if (smoothed_ != Time{})
      timeout_ = std::clamp(smoothed_ + std::max(4 * variation_, granularity), shortest, longest);
  }

 private:
  static constexpr Time granularity = std::chrono::milliseconds(1);
  static constexpr Time shortest = std::chrono::seconds(1);
  static constexpr Time longest = std::chrono::seconds(60);

  Time deadline_ = never;
  Time timeout_ = shortest;
  Time smoothed_{};
  Time variation_{};
};

}  // namespace dsb::transport
