#include "congestion/window.hpp"

#include <algorithm>

#include "congestion/newreno.hpp"

namespace dsb::transport {
namespace {

std::int32_t capped(std::int64_t window) {
  return static_cast<std::int32_t>(std::min(window, CongestionWindow::largest));
}

}  // namespace

void CongestionWindow::start(const model::TcpOptions& options, std::int64_t segment) {
  window_ = capped(segment * options.initial_window);
  if (!options.is_newreno()) control_ = CongestionControl::make({options.congestion});
}

void CongestionWindow::on_acknowledged(std::int64_t acknowledged, std::int64_t segment, Time now, Time round_trip) {
  if (window_ < threshold_) {
    window_ = capped(window_ + std::min(acknowledged, segment));
    return;
  }
  const CongestionControl::Acknowledgment acknowledgment{now, round_trip, acknowledged, window_, segment};
  window_ = capped(window_ + (control_ ? control_->increase(acknowledgment) : NewReno().increase(acknowledgment)));
}

void CongestionWindow::on_loss(std::int64_t in_flight, std::int64_t segment) {
  // Duplicate ACKs can have let far more into flight than the window ever allowed.
  const CongestionControl::Loss loss{std::min<std::int64_t>(in_flight, window_), segment};
  const std::int64_t threshold = control_ ? control_->threshold_after(loss) : NewReno().threshold_after(loss);
  window_ = threshold_ = capped(std::max(threshold, 2 * segment));
}

void CongestionWindow::on_mark(std::int64_t in_flight, std::int64_t segment) {
  // A window that is cut by a few percent would otherwise also lose the part of a segment that it could not send.
  const CongestionControl::Loss loss{std::min<std::int64_t>(in_flight + segment, window_), segment};
  const std::int64_t threshold = control_ ? control_->threshold_after_mark(loss) : NewReno().threshold_after(loss);
  threshold_ = capped(std::max(threshold, 2 * segment));
  // RFC 3168 goes down to one segment. DCTCP, which is never without marks in an incast, stops at the threshold.
  window_ = std::min(window_, counts_marks() ? threshold_ : capped(std::max(threshold, segment)));
}

void CongestionWindow::on_timeout(std::int64_t in_flight, std::int64_t segment, bool repeated) {
  if (!repeated) on_loss(in_flight, segment);
  if (control_) control_->on_timeout();
  window_ = capped(segment);
}

}  // namespace dsb::transport
