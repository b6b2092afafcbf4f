#include "tcp/connection.hpp"

namespace dsb::transport {
namespace {

constexpr std::uint32_t max_window_field = 0xffff;
constexpr std::uint8_t max_window_scale = 14;
constexpr Time ack_delay = std::chrono::milliseconds(200);

}  // namespace

void TcpConnection::connect() {
  state_ = State::syn_sent;
  syn_due_ = true;
}

std::uint8_t TcpConnection::wanted_scale() const {
  std::uint8_t scale = 0;
  while (scale < max_window_scale && (options_->receive_window >> scale) > max_window_field) ++scale;
  return scale;
}

void TcpConnection::negotiate(const Segment& syn) {
  const SegmentOptions& offered = syn.options;
  const bool we_offered_scaling = state_ == State::listening || wanted_scale() > 0;
  scaling_ = we_offered_scaling && offered.window_scale != SegmentOptions::no_window_scale;
  own_scale_ = scaling_ ? wanted_scale() : 0;
  peer_scale_ = scaling_ ? std::min(offered.window_scale, max_window_scale) : 0;
  sack_ = options_->sack && offered.sack_permitted;
  // ns-3 sends no maximum segment size. Both ends have the scenario's, so silence means that, not RFC 9293's 536.
  const std::uint32_t segment =
      std::min<std::uint32_t>(options_->segment, offered.max_segment != 0 ? offered.max_segment : 0xffff);
  sender_.configure(*options_, static_cast<std::uint16_t>(segment), sack_);
  receiver_.synchronise(syn.sequence);
}

void TcpConnection::receive_syn(Time now, const Segment& segment) {
  const bool acknowledges = (segment.flags & tcp_flag::ack) != 0;
  if (state_ == State::synchronised) {
    ack_due_ = true;
  } else if (state_ == State::syn_sent) {
    if (!acknowledges || segment.acknowledgment != sender_.next_sequence()) return;
    negotiate(segment);
    sender_.acknowledge(now, segment, segment.window);
    state_ = State::synchronised;
    ack_due_ = true;
  } else if (!acknowledges) {
    if (state_ == State::listening) negotiate(segment);
    state_ = State::syn_received;
    syn_due_ = true;
  }
}

void TcpConnection::receive(Time now, const Segment& segment) {
  if (failed()) return;
  if ((segment.flags & tcp_flag::rst) != 0) {
    if (state_ != State::listening) state_ = State::failed;
    return;
  }
  if ((segment.flags & tcp_flag::syn) != 0) {
    receive_syn(now, segment);
    return;
  }
  if (state_ == State::listening || state_ == State::syn_sent) return;
  if ((segment.flags & tcp_flag::ack) != 0) sender_.acknowledge(now, segment, segment.window << peer_scale_);
  if (!sender_.syn_acknowledged()) return;
  state_ = State::synchronised;
  if (segment.payload == 0 && (segment.flags & tcp_flag::fin) == 0) return;
  const bool may_wait = receiver_.accept(segment, options_->receive_window) && options_->delayed_ack;
  if (may_wait && delayed_ack_ == never) {
    delayed_ack_ = after(now, ack_delay);
  } else {
    ack_due_ = true;
  }
}

void TcpConnection::expire(Time now) {
  if (failed()) return;
  if (delayed_ack_ <= now) ack_due_ = true;
  if (sender_.deadline() > now) return;
  syn_due_ = state_ != State::synchronised;
  if (!sender_.time_out(now)) state_ = State::failed;
}

void TcpConnection::stamp(Segment& segment) const {
  segment.flags |= tcp_flag::ack;
  segment.acknowledgment = receiver_.acknowledgment();
  segment.window = static_cast<std::uint16_t>(std::min(options_->receive_window >> own_scale_, max_window_field));
}

void TcpConnection::send_syn(Time now, std::vector<Segment>& out) {
  sender_.send_syn(now, out);
  Segment& syn = out.back();
  const bool answering = state_ == State::syn_received;
  if (answering) stamp(syn);
  syn.window =
      static_cast<std::uint16_t>(std::min(options_->receive_window, max_window_field));  // A SYN is not scaled.
  syn.options.max_segment = static_cast<std::uint16_t>(options_->segment);
  if (answering ? scaling_ : wanted_scale() > 0) syn.options.window_scale = wanted_scale();
  syn.options.sack_permitted = answering ? sack_ : options_->sack;
}

void TcpConnection::flush(Time now, std::vector<Segment>& out) {
  if (state_ != State::synchronised) {
    if (syn_due_ && !failed()) send_syn(now, out);
    syn_due_ = false;
    return;
  }
  const std::size_t first = out.size();
  if (ack_due_) {
    Segment& ack = out.emplace_back();
    ack.sequence = sender_.next_sequence();
    if (sack_) receiver_.add_sack_blocks(ack.options);
    ack_due_ = false;
  }
  sender_.send(now, out);
  for (std::size_t index = first; index < out.size(); ++index) stamp(out[index]);
  if (out.size() > first) delayed_ack_ = never;
}

}  // namespace dsb::transport
