#pragma once

#include <algorithm>

#include "transport/datagram.hpp"

namespace dsb::transport {

/// TCP's retransmission timer, and the estimate of the round trip that sets it (RFC 6298).
class RetransmissionTimer {
 public:
  explicit RetransmissionTimer(Time initial) : timeout_(initial) {}

  [[nodiscard]] Time deadline() const { return deadline_; }
  [[nodiscard]] Time timeout() const { return timeout_; }
  [[nodiscard]] Time round_trip() const { return smoothed_; }

  void restart(Time now) { deadline_ = after(now, timeout_); }
  void cancel() { deadline_ = never; }
  /// It stays backed off until the next measurement (section 5).
  void back_off() { timeout_ = timeout_ < longest ? std::min(2 * timeout_, longest) : timeout_; }

  /// The first timeout may have been too short for the path. It is 3 s from now on, for the usual 1 s (5.7).
  void after_lost_handshake(Time initial) {
    timeout_ = std::max(initial, 3 * std::min(initial, Time{std::chrono::seconds(1)}));
  }

  void measure(Time round_trip, Time shortest) {
    round_trip = std::min(round_trip, longest);
    if (smoothed_ == Time{}) {
      smoothed_ = round_trip;
      variation_ = round_trip / 2;
    } else {
      variation_ += (std::chrono::abs(smoothed_ - round_trip) - variation_) / 4;
      smoothed_ += (round_trip - smoothed_) / 8;
    }
    const Time margin = std::max(4 * variation_, std::min(granularity, shortest));
    timeout_ = std::max(std::min(smoothed_ + margin, longest), shortest);
  }

 private:
  static constexpr Time granularity = std::chrono::milliseconds(1);
  static constexpr Time longest = std::chrono::seconds(60);

  Time deadline_ = never;
  Time timeout_;
  Time smoothed_{};
  Time variation_{};
};

}  // namespace dsb::transport
