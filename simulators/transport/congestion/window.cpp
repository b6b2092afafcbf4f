#include "congestion/window.hpp"

#include <algorithm>
#include <cmath>

namespace dsb::transport {
namespace {

constexpr double cubic_c = 0.4;
constexpr double cubic_beta = 0.7;
constexpr double cubic_alpha = 3 * (1 - cubic_beta) / (1 + cubic_beta);

std::int32_t capped(std::int64_t window) {
  return static_cast<std::int32_t>(std::min(window, CongestionWindow::largest));
}

}  // namespace

void CongestionWindow::start(model::Congestion algorithm, std::int64_t segment, std::int64_t initial_segments) {
  window_ = capped(segment * initial_segments);
  if (algorithm == model::Congestion::cubic) cubic_ = std::make_unique<Cubic>();
}

void CongestionWindow::on_acknowledged(std::int64_t acknowledged, std::int64_t segment, Time now, Time round_trip) {
  if (window_ < threshold_) {
    window_ = capped(window_ + std::min(acknowledged, segment));
  } else if (cubic_) {
    grow_cubic(static_cast<double>(acknowledged), static_cast<double>(segment), now, round_trip);
  } else {
    window_ = capped(window_ + std::max<std::int64_t>(segment * segment / window_, 1));
  }
}

void CongestionWindow::grow_cubic(double acknowledged, double segment, Time now, Time round_trip) {
  Cubic& cubic = *cubic_;
  const double window = window_ / segment;
  if (cubic.epoch == never) {
    cubic.epoch = now;
    cubic.window_at_loss = std::max(cubic.window_at_loss, window);
    cubic.reno_window = window;
    cubic.seconds_to_plateau = std::cbrt((cubic.window_at_loss - window) / cubic_c);
  }
  const auto curve = [&](double elapsed) {
    const double past_plateau = elapsed - cubic.seconds_to_plateau;
    return cubic_c * past_plateau * past_plateau * past_plateau + cubic.window_at_loss;
  };
  const double elapsed = model::in_seconds(now - cubic.epoch);
  const double share = acknowledged / segment / window;
  cubic.reno_window += (cubic.reno_window < cubic.window_at_loss ? cubic_alpha : 1) * share;
  const double target = std::clamp(curve(elapsed + model::in_seconds(round_trip)), window, 1.5 * window);
  const double growth = curve(elapsed) < cubic.reno_window ? cubic.reno_window - window : (target - window) * share;
  cubic.spare_bytes += std::max(growth, 0.0) * segment;
  const auto whole_bytes = static_cast<std::int64_t>(cubic.spare_bytes);
  cubic.spare_bytes -= static_cast<double>(whole_bytes);
  window_ = capped(window_ + whole_bytes);
}

void CongestionWindow::on_loss(std::int64_t in_flight, std::int64_t segment) {
  // Duplicate ACKs can have let far more into flight than the window ever allowed.
  const std::int64_t used = std::min<std::int64_t>(in_flight, window_);
  std::int64_t kept = used / 2;
  if (cubic_) {
    const double window = static_cast<double>(used) / static_cast<double>(segment);
    // Fast convergence: a flow that lost before its last peak makes room for newcomers.
    cubic_->window_at_loss = window < cubic_->window_at_loss ? window * (1 + cubic_beta) / 2 : window;
    cubic_->epoch = never;
    kept = static_cast<std::int64_t>(static_cast<double>(used) * cubic_beta);
  }
  window_ = threshold_ = capped(std::max(kept, 2 * segment));
}

void CongestionWindow::on_timeout(std::int64_t in_flight, std::int64_t segment, bool repeated) {
  if (!repeated) on_loss(in_flight, segment);
  if (cubic_) *cubic_ = {};
  window_ = capped(segment);
}

}  // namespace dsb::transport
