#include <algorithm>

#include "congestion/congestion_control.hpp"
#include "model/portable_math.hpp"

namespace dsb::transport {
namespace {

/// CUBIC (RFC 9438), with fast convergence and the Reno-friendly region. It keeps its windows in segments.
class Cubic final : public CongestionControl {
 public:
  std::int64_t increase(const Acknowledgment& acknowledgment) override {
    const auto segment = static_cast<double>(acknowledgment.segment);
    const double window = static_cast<double>(acknowledgment.window) / segment;
    if (epoch_ == model::never) begin_epoch(acknowledgment.now, window);
    last_call_ = acknowledgment.now;
    const double elapsed = model::in_seconds(acknowledgment.now - epoch_);
    const double share = static_cast<double>(acknowledgment.bytes) / segment / window;
    reno_window_ += (reno_window_ < window_before_loss_ ? alpha : 1) * share;
    const double target =
        std::clamp(curve(elapsed + model::in_seconds(acknowledgment.round_trip)), window, 1.5 * window);
    const double growth = curve(elapsed) < reno_window_ ? reno_window_ - window : (target - window) * share;
    spare_bytes_ += std::max(growth, 0.0) * segment;
    const auto whole_bytes = static_cast<std::int64_t>(spare_bytes_);
    spare_bytes_ -= static_cast<double>(whole_bytes);
    return whole_bytes;
  }

  std::int64_t threshold_after(const Loss& loss) override {
    const double window = static_cast<double>(loss.window) / static_cast<double>(loss.segment);
    window_before_loss_ = window;
    // Fast convergence: a flow that lost before its last peak makes room for newcomers.
    window_at_loss_ = window < window_at_loss_ ? window * (1 + beta) / 2 : window;
    epoch_ = model::never;
    return static_cast<std::int64_t>(static_cast<double>(loss.window) * beta);
  }

  void on_timeout() override {
    epoch_ = model::never;
    window_at_loss_ = 0;
    spare_bytes_ = 0;
  }

  /// That time does not count on the curve (RFC 9438, 4.2).
  void on_window_unused(model::Time now) override {
    if (epoch_ != model::never) epoch_ += now - last_call_;
    last_call_ = now;
  }

 private:
  static constexpr double c = 0.4;
  static constexpr double beta = 0.7;
  static constexpr double alpha = 3 * (1 - beta) / (1 + beta);

  void begin_epoch(model::Time now, double window) {
    epoch_ = now;
    window_at_loss_ = std::max(window_at_loss_, window);
    reno_window_ = window;
    seconds_to_plateau_ = model::math::cbrt((window_at_loss_ - window) / c);
  }

  [[nodiscard]] double curve(double elapsed) const {
    const double past_plateau = elapsed - seconds_to_plateau_;
    return c * past_plateau * past_plateau * past_plateau + window_at_loss_;
  }

  model::Time epoch_ = model::never;  // When congestion avoidance began after the last loss.
  model::Time last_call_{};
  double window_before_loss_ = 0;  // The RFC's cwnd_prior.
  double window_at_loss_ = 0;      // Its W_max.
  double reno_window_ = 0;
  double seconds_to_plateau_ = 0;
  double spare_bytes_ = 0;  // The fraction of a byte by which the window has yet to grow.
};

}  // namespace

std::unique_ptr<CongestionControl> make_cubic(const CongestionControl::Setup& /*setup*/) {
  return std::make_unique<Cubic>();
}

}  // namespace dsb::transport
