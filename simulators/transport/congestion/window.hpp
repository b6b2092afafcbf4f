#pragma once

#include <cstdint>
#include <memory>

#include "congestion/congestion_control.hpp"
#include "transport/datagram.hpp"

namespace dsb::transport {

/// The congestion window, in bytes: slow start (RFC 5681), and then what the congestion control says.
class CongestionWindow {
 public:
  /// TCP cannot advertise more (RFC 7323), so a larger window would mean nothing.
  static constexpr std::int64_t largest = std::int64_t{1} << 30U;

  void start(const model::TcpOptions& options, std::int64_t segment);

  [[nodiscard]] std::int64_t bytes() const { return window_; }
  /// 0 until the first loss or mark.
  [[nodiscard]] std::int64_t threshold() const { return threshold_ == largest ? 0 : threshold_; }

  void on_acknowledged(std::int64_t acknowledged, std::int64_t segment, Time now, Time round_trip);

  void on_unused(Time now) {
    if (control_) control_->on_window_unused(now);
  }

  /// After a handshake that lost a segment (RFC 5681, 3.1).
  void start_with_one(std::int64_t segment) { window_ = static_cast<std::int32_t>(segment); }

  [[nodiscard]] bool counts_marks() const { return control_ && control_->counts_marks(); }
  void on_echo(const CongestionControl::Echo& echo) {
    if (control_) control_->on_echo(echo);
  }
  void on_mark(std::int64_t in_flight, std::int64_t segment);

  /// Lowers the threshold, and the window to it.
  void on_loss(std::int64_t in_flight, std::int64_t segment);
  /// `repeated`: the same data timed out before, which leaves the threshold as it is.
  void on_timeout(std::int64_t in_flight, std::int64_t segment, bool repeated);

 private:
  std::int32_t window_ = 0;
  std::int32_t threshold_ = largest;
  std::unique_ptr<CongestionControl> control_;  // Null for NewReno, which needs no allocation and no virtual call.
};

}  // namespace dsb::transport
