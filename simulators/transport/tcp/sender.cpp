#include "tcp/sender.hpp"

#include <span>
#include <utility>

#include "base/assert.hpp"

namespace dsb::transport {
namespace {

constexpr std::uint8_t duplicate_threshold = 3;
// RFC 1122, 4.2.3.5, asks for at least 3 minutes of SYNs and 100 s of data. Shorter timeouts than a second do not
// count.
constexpr std::uint8_t max_syn_retransmissions = 7;
constexpr std::uint8_t max_data_retransmissions = 15;

}  // namespace

void TcpSender::configure(std::uint16_t segment, bool sack, bool ecn) {
  segment_ = segment;
  window_.start(*options_, segment);
  if (sack) scoreboard_ = std::make_unique<Scoreboard>();
  if (ecn) ecn_ = std::make_unique<EcnState>(EcnState{.counts_marks = window_.counts_marks()});
}

void TcpSender::close() {
  if (!closed_) ++end_;
  closed_ = true;
}

void TcpSender::send_syn(Time now, std::vector<Segment>& out) {
  const bool first = highest_ == 0;
  retransmissions_ += first ? 0 : 1;
  timed_ = first ? 1 : 0;
  timed_since_ = now;
  next_ = highest_ = 1;
  timer_.restart(now);
  Segment& segment = out.emplace_back();
  segment.sequence = initial_sequence_;
  segment.flags = tcp_flag::syn;
}

Offset TcpSender::payload_from(Offset offset) const {
  return std::min<Offset>(end_ - (closed_ ? 1 : 0) - offset, segment_);
}

bool TcpSender::next_fits(Offset window) const { return next_ < end_ && in_flight() + payload_from(next_) <= window; }

Offset TcpSender::emit(Time now, Offset begin, Offset payload, std::vector<Segment>& out) {
  const bool fin = closed_ && begin + payload == end_ - 1;
  const Offset end = begin + payload + (fin ? 1 : 0);
  DSB_ASSERT(begin >= unacknowledged_ && end <= end_, "TCP sends only what was written and is not yet acknowledged");
  const bool is_new = begin >= highest_;
  if (!is_new) {
    ++retransmissions_;
    timed_ = 0;  // Karn's rule.
  } else if (timed_ == 0) {
    timed_ = end;
    timed_since_ = now;
  }
  highest_ = std::max(highest_, end);
  if (timer_.deadline() == never) timer_.restart(now);
  Segment& segment = out.emplace_back();
  segment.sequence = sequence_of(begin);
  segment.payload = static_cast<std::uint16_t>(payload);
  segment.flags = fin ? tcp_flag::fin : 0;
  // RFC 3168, 6.1.4 to 6.1.6: only new data may be marked, and not a probe of a shut window.
  if (ecn_ && is_new && payload > 0 && peer_window_ > 0) [[unlikely]] {
    segment.type_of_service = schemas::ip::ecn_capable_transport;
    if (std::exchange(ecn_->announces_cut, false)) segment.flags |= tcp_flag::cwr;
  }
  return end;
}

void TcpSender::send(Time now, std::vector<Segment>& out) {
  if (unacknowledged_ == end_) return;
  if (unacknowledged_ == highest_) [[unlikely]] {
    if (ecn_ && ecn_->waits_for_timer) return;
    window_.on_unused(now);
  }
  if (must_retransmit_) [[unlikely]] {
    must_retransmit_ = false;
    const Offset payload = std::min<Offset>(payload_from(unacknowledged_), std::max(peer_window_, 1));
    const Offset end = emit(now, unacknowledged_, payload, out);
    next_ = std::max(next_, end);
    if (scoreboard_) scoreboard_->retransmitted_until = end;
  }
  if (scoreboard_ && recovery_ != Recovery::none) {
    send_in_sack_recovery(now, out);
    return;
  }
  const Offset window = std::min<Offset>(window_.bytes() + inflation_, peer_window_);
  while (true) {
    if (scoreboard_) next_ = scoreboard_->sacked.next_gap(next_);
    if (!next_fits(window)) break;
    next_ = emit(now, next_, payload_from(next_), out);
  }
  if (next_ == end_ || in_flight() > 0) return;
  // The window is less than a segment. Fill it, or if it is shut, let the timer probe it.
  if (window > 0) next_ = emit(now, next_, window, out);
  if (timer_.deadline() == never) timer_.restart(now);
}

/// RFC 6675's IsLost: everything before the result that was not SACKed is lost.
Offset TcpSender::lost_until() const {
  const std::vector<Range>& ranges = scoreboard_->sacked.ranges();
  Offset above = 0;
  for (std::size_t count = 1; count <= ranges.size(); ++count) {
    const Range& range = ranges[ranges.size() - count];
    above += range.end - range.begin;
    if (count >= duplicate_threshold || above > (duplicate_threshold - 1) * segment_) return range.begin;
  }
  return unacknowledged_;
}

/// RFC 6675's SetPipe and NextSeg.
void TcpSender::send_in_sack_recovery(Time now, std::vector<Segment>& out) {
  const RangeSet& sacked = scoreboard_->sacked;
  Offset& retransmitted = scoreboard_->retransmitted_until;
  const Offset lost = lost_until();
  const Offset sacked_until = sacked.empty() ? unacknowledged_ : sacked.ranges().back().end;
  Offset pipe = sacked.missing({lost, highest_}) + sacked.missing({unacknowledged_, retransmitted});
  for (; pipe + segment_ <= window_.bytes(); pipe += segment_) {
    const Offset hole = sacked.next_gap(std::max(retransmitted, unacknowledged_));
    if (hole >= lost && next_fits(peer_window_)) {
      next_ = emit(now, next_, payload_from(next_), out);
    } else if (hole < sacked_until) {
      retransmitted = emit(now, hole, payload_from(hole), out);
    } else {
      return;
    }
  }
}

bool TcpSender::record_sack_blocks(const SegmentOptions& options) {
  bool news = false;
  for (const SackBlock& block : std::span(options.sack).first(options.sack_count)) {
    const Offset begin = std::max(unwrap(block.begin, initial_sequence_, unacknowledged_), unacknowledged_ + 1);
    const Offset end = std::min(unwrap(block.end, initial_sequence_, unacknowledged_), highest_);
    if (begin < end && scoreboard_->sacked.add({begin, end})) news = true;
  }
  return news;
}

bool TcpSender::acknowledge(Time now, const Segment& segment, std::int32_t peer_window) {
  const Offset acknowledged = unwrap(segment.acknowledgment, initial_sequence_, unacknowledged_);
  if (acknowledged < unacknowledged_ || acknowledged > highest_) return acknowledged <= highest_;
  // The window is left out of RFC 5681's test, as ns-3 leaves it: its receiver's changes while it holds data.
  bool duplicate = acknowledged == unacknowledged_ && acknowledged < highest_ && segment.payload == 0 &&
                   (segment.flags & (tcp_flag::syn | tcp_flag::fin)) == 0;
  peer_window_ = peer_window;
  if (peer_window == 0) long_timeouts_ = 0;  // A peer that answers probes is alive.
  bool may_grow = true;
  if (ecn_ && syn_acknowledged()) [[unlikely]] {
    take_echo(acknowledged, segment.has(tcp_flag::ece));
    // As in loss recovery, the window rests until what was sent before the cut has been acknowledged.
    may_grow = !segment.has(tcp_flag::ece) && (acknowledged > ecn_->cut_until || unacknowledged_ < recover_);
  }
  if (acknowledged > unacknowledged_) on_new_acknowledgment(now, acknowledged, may_grow);
  if (scoreboard_) duplicate = record_sack_blocks(segment.options);
  if (duplicate) on_duplicate_acknowledgment(now);
  return true;
}

/// RFC 3168, 6.1.2, and RFC 8257, 3.3.
void TcpSender::take_echo(Offset acknowledged, bool marked) {
  if (acknowledged > unacknowledged_) {
    const bool ends_round = acknowledged > ecn_->round_end;
    window_.on_echo({acknowledged - unacknowledged_, marked, ends_round});
    if (ends_round) ecn_->round_end = highest_;
  }
  if (!marked || acknowledged <= ecn_->cut_until || recovery_ != Recovery::none) return;
  // A window of one segment cannot be cut, so the next segment waits for the timer.
  ecn_->waits_for_timer = !ecn_->counts_marks && window_.bytes() <= segment_ && acknowledged == highest_ &&
                          acknowledged > unacknowledged_ && acknowledged < end_;
  window_.on_mark(in_flight(), segment_);
  note_cut();
}

void TcpSender::note_cut() {
  if (!ecn_) return;
  ecn_->cut_until = highest_;
  ecn_->announces_cut = true;
}

void TcpSender::on_new_acknowledgment(Time now, Offset acknowledged, bool may_grow) {
  if (!syn_acknowledged() && retransmissions_ > 0) [[unlikely]] {
    window_.start_with_one(segment_);
    if (timed_out_) timer_.after_lost_handshake(options_->initial_rto);
  }
  const Offset newly = acknowledged - std::max<Offset>(unacknowledged_, 1);
  const bool window_limited = 2 * in_flight() >= window_.bytes();
  unacknowledged_ = acknowledged;
  next_ = std::max(next_, acknowledged);
  if (timed_ != 0 && acknowledged >= timed_) {
    timer_.measure(now - timed_since_, options_->min_rto);
    timed_ = 0;
  }
  long_timeouts_ = duplicates_ = 0;
  timed_out_ = false;
  if (scoreboard_) scoreboard_->sacked.remove_before(acknowledged);

  if (recovery_ != Recovery::none && acknowledged < recover_) {
    // NewReno mends one hole a round trip. Only the first restarts the timer, so that a timeout mends many faster.
    if (scoreboard_ || recovery_ == Recovery::begun) timer_.restart(now);
    recovery_ = Recovery::partly_acknowledged;
    must_retransmit_ = !scoreboard_;
    inflation_ = static_cast<std::int32_t>(
        std::max<Offset>(inflation_ - newly + (newly >= segment_ ? segment_ : 0), segment_ - window_.bytes()));
    return;
  }
  // A window that the flow does not use says nothing of the path, and must not grow (RFC 7661).
  if (!window_limited) {
    window_.on_unused(now);
  } else if (recovery_ == Recovery::none && may_grow) {
    window_.on_acknowledged(newly, segment_, now, timer_.round_trip());
  }
  recovery_ = Recovery::none;
  inflation_ = 0;
  timer_.cancel();
  if (acknowledged < highest_ || (ecn_ && ecn_->waits_for_timer)) timer_.restart(now);
}

void TcpSender::on_duplicate_acknowledgment(Time now) {
  if (recovery_ == Recovery::none && unacknowledged_ < recover_) return;  // Caused by retransmitting after a timeout.
  inflation_ = static_cast<std::int32_t>(std::min<Offset>(inflation_ + segment_, CongestionWindow::largest));
  if (recovery_ != Recovery::none) return;
  ++duplicates_;
  const bool lost = duplicates_ >= duplicate_threshold || (scoreboard_ && lost_until() > unacknowledged_);
  if (!lost) return;
  if (!ecn_ || unacknowledged_ >= ecn_->cut_until) window_.on_loss(in_flight(), segment_);
  note_cut();
  timer_.restart(now);  // RFC 6298, section 5: the timer waits a whole timeout from a segment's last transmission.
  recover_ = highest_;
  recovery_ = Recovery::begun;
  must_retransmit_ = true;
}

bool TcpSender::time_out(Time now) {
  timer_.cancel();
  if (ecn_ && std::exchange(ecn_->waits_for_timer, false)) return true;
  if (long_timeouts_ == (syn_acknowledged() ? max_data_retransmissions : max_syn_retransmissions)) return false;
  if (timer_.timeout() >= std::chrono::seconds(1)) ++long_timeouts_;
  timer_.back_off();
  timer_.restart(now);
  const bool repeated = std::exchange(timed_out_, true);
  if (!syn_acknowledged()) return true;
  window_.on_timeout(in_flight(), segment_, repeated);
  note_cut();
  if (scoreboard_) scoreboard_->sacked.clear();
  next_ = unacknowledged_;
  recover_ = highest_ + 1;
  recovery_ = Recovery::none;
  inflation_ = duplicates_ = 0;
  must_retransmit_ = true;
  return true;
}

}  // namespace dsb::transport
