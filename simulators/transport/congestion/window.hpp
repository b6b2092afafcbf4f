#pragma once

#include <cstdint>
#include <memory>

#include "transport/datagram.hpp"

namespace dsb::transport {

/// The congestion window, in bytes: slow start, then NewReno's additive increase (RFC 5681) or CUBIC (RFC 9438).
class CongestionWindow {
 public:
  /// TCP cannot advertise more (RFC 7323), so a larger window would mean nothing.
  static constexpr std::int64_t largest = std::int64_t{1} << 30U;

  void start(model::Congestion algorithm, std::int64_t segment, std::int64_t initial_segments);

  [[nodiscard]] std::int64_t bytes() const { return window_; }

  void on_acknowledged(std::int64_t acknowledged, std::int64_t segment, Time now, Time round_trip);

  /// Lowers the threshold, and the window to it.
  void on_loss(std::int64_t in_flight, std::int64_t segment);
  /// `repeated`: the same data timed out before, which leaves the threshold as it is.
  void on_timeout(std::int64_t in_flight, std::int64_t segment, bool repeated);

 private:
  /// Windows are in segments here.
  struct Cubic {
    double window_at_loss = 0;
    double reno_window = 0;
    double seconds_to_plateau = 0;
    double spare_bytes = 0;
    Time epoch = never;
  };

  void grow_cubic(double acknowledged, double segment, Time now, Time round_trip);

  std::int32_t window_ = 0;
  std::int32_t threshold_ = largest;
  std::unique_ptr<Cubic> cubic_;
};

}  // namespace dsb::transport
