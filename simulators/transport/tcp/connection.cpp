#include "tcp/connection.hpp"

#include <utility>

namespace dsb::transport {
namespace {

constexpr std::uint32_t max_window_field = 0xffff;
constexpr std::uint8_t max_window_scale = 14;
constexpr Time ack_delay = std::chrono::milliseconds(200);
constexpr std::uint8_t ecn_flags = tcp_flag::ece | tcp_flag::cwr;

}  // namespace

void TcpConnection::connect() {
  state_ = State::syn_sent;
  syn_due_ = true;
}

std::uint8_t TcpConnection::wanted_scale() const {
  std::uint8_t scale = 0;
  while (scale < max_window_scale && (options().receive_window >> scale) > max_window_field) ++scale;
  return scale;
}

void TcpConnection::negotiate(const Segment& syn) {
  const SegmentOptions& offered = syn.options;
  const bool we_offered_scaling = state_ == State::listening || wanted_scale() > 0;
  scaling_ = we_offered_scaling && offered.window_scale != SegmentOptions::no_window_scale;
  own_scale_ = scaling_ ? wanted_scale() : 0;
  peer_scale_ = scaling_ ? std::min(offered.window_scale, max_window_scale) : 0;
  sack_ = options().sack && offered.sack_permitted;
  // ns-3 sends no maximum segment size. Both ends have the scenario's, so silence means that, not RFC 9293's 536.
  const std::uint32_t segment =
      std::min<std::uint32_t>(options().segment, offered.max_segment != 0 ? offered.max_segment : 0xffff);
  // RFC 3168, 6.1.1: a SYN asks with both flags, and its answer agrees with ECE alone.
  const std::uint8_t agrees = syn.has(tcp_flag::ack) ? tcp_flag::ece : ecn_flags;
  sender_.configure(static_cast<std::uint16_t>(segment), sack_, options().ecn && (syn.flags & ecn_flags) == agrees);
  receiver_.synchronise(syn.sequence);
}

/// Answers an ACK of something that this end never sent.
void TcpConnection::refuse(const Segment& segment) {
  early_ = Early::reset;
  early_number_ = segment.acknowledgment;
}

void TcpConnection::receive_syn(Time now, const Segment& segment) {
  if (state_ == State::synchronised) {
    ack_due_ = true;
  } else if (segment.has(tcp_flag::ack)) {
    if (state_ == State::syn_sent) negotiate(segment);
    sender_.acknowledge(now, segment, segment.window);
    state_ = State::synchronised;
    ack_due_ = true;
  } else {
    // An end that has sent a SYN of its own gets here when both open at once.
    if (state_ != State::syn_received) negotiate(segment);
    state_ = State::syn_received;
    syn_due_ = true;
  }
}

/// RFC 9293, 3.10.7.3 and 3.10.7.4, with the checks of RFC 5961.
void TcpConnection::receive_reset(const Segment& segment) {
  if (state_ == State::listening) return;
  if (state_ == State::syn_sent) {
    if (segment.has(tcp_flag::ack) && segment.acknowledgment == sender_.next_sequence()) state_ = State::failed;
    return;
  }
  const Offset lead = receiver_.lead_of(segment.sequence);
  if (lead == 0) state_ = State::failed;
  if (lead > 0 && lead < options().receive_window) ack_due_ = true;
}

void TcpConnection::receive(Time now, const Segment& segment) {
  if (failed()) return;
  if (segment.has(tcp_flag::rst)) return receive_reset(segment);
  if (state_ != State::synchronised && segment.has(tcp_flag::ack) &&
      (state_ == State::listening || segment.acknowledgment != sender_.next_sequence())) {
    return refuse(segment);
  }
  if (segment.has(tcp_flag::syn)) return receive_syn(now, segment);
  if (state_ == State::listening || state_ == State::syn_sent || !segment.has(tcp_flag::ack)) return;

  // An ACK without data may lie just past a window that its sender has filled.
  const Offset lead = receiver_.lead_of(segment.sequence);
  const bool is_beyond = lead + (segment.payload != 0 ? 1 : 0) > options().receive_window;
  // A segment from before the window still acknowledges, but its window is out of date.
  const bool is_old = lead < 0 && lead + segment.payload + (segment.has(tcp_flag::fin) ? 1 : 0) <= 0;
  if (is_beyond || !sender_.acknowledge(now, segment, is_old ? sender_.peer_window() : segment.window << peer_scale_)) {
    ack_due_ = true;
    return;
  }
  state_ = State::synchronised;
  if (is_old) {
    ack_due_ = true;
  } else if (segment.payload != 0 || segment.has(tcp_flag::fin)) {
    receive_data(now, segment);
  }
}

void TcpConnection::receive_data(Time now, const Segment& segment) {
  if (sender_.has_ecn()) [[unlikely]] {
    note_mark(segment);
  }
  const bool may_wait = receiver_.accept(segment) && options().delayed_ack;
  if (may_wait && delayed_ack_ == never) {
    delayed_ack_ = after(now, ack_delay);
  } else {
    ack_due_ = true;
  }
}

/// RFC 3168, 6.1.3, echoes until the sender says that it has cut its window. RFC 8257, 3.2, echoes what each segment
/// had.
void TcpConnection::note_mark(const Segment& segment) {
  const bool marked = segment.ecn() == schemas::ip::congestion_experienced;
  if (!sender_.counts_marks()) {
    echoes_mark_ = marked || (echoes_mark_ && !segment.has(tcp_flag::cwr));
    return;
  }
  if (marked == echoes_mark_) return;
  echoes_mark_ = marked;
  ack_due_ = true;
  if (delayed_ack_ == never) return;
  early_ = Early::ack;
  early_number_ = receiver_.acknowledgment();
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
  segment.window = static_cast<std::uint16_t>(std::min(options().receive_window >> own_scale_, max_window_field));
  if (!sender_.has_ecn()) return;
  if (echoes_mark_) segment.flags |= tcp_flag::ece;
  // RFC 8257, 3.5: a switch may drop what it cannot mark, so all but DCTCP's first packet allow a mark.
  if (sender_.counts_marks()) segment.type_of_service = schemas::ip::ecn_capable_transport;
}

void TcpConnection::send_early(std::vector<Segment>& out) {
  Segment& segment = out.emplace_back();
  if (std::exchange(early_, Early::nothing) == Early::reset) {
    segment.sequence = early_number_;
    segment.flags = tcp_flag::rst;
    return;
  }
  segment.sequence = sender_.next_sequence();
  stamp(segment);
  segment.acknowledgment = early_number_;
  segment.flags ^= tcp_flag::ece;
}

void TcpConnection::send_syn(Time now, std::vector<Segment>& out) {
  sender_.send_syn(now, out);
  Segment& syn = out.back();
  const bool answering = state_ == State::syn_received;
  if (answering) stamp(syn);
  syn.window =
      static_cast<std::uint16_t>(std::min(options().receive_window, max_window_field));  // A SYN is not scaled.
  syn.options.max_segment = static_cast<std::uint16_t>(options().segment);
  if (answering ? scaling_ : wanted_scale() > 0) syn.options.window_scale = wanted_scale();
  syn.options.sack_permitted = answering ? sack_ : options().sack;
  if (answering ? sender_.has_ecn() : options().ecn) syn.flags |= answering ? tcp_flag::ece : ecn_flags;
}

void TcpConnection::flush(Time now, std::vector<Segment>& out) {
  if (early_ != Early::nothing) [[unlikely]] {
    send_early(out);
  }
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
