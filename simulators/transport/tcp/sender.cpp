#include "tcp/sender.hpp"

#include <span>

#include "base/assert.hpp"

namespace dsb::transport {
namespace {

constexpr std::uint8_t duplicate_threshold = 3;
// RFC 1122, 4.2.3.5, asks for at least 3 minutes of SYNs and 100 s of data.
constexpr std::uint8_t max_syn_retransmissions = 7;
constexpr std::uint8_t max_data_retransmissions = 15;

}  // namespace

void TcpSender::configure(const model::TcpOptions& options, std::uint16_t segment, bool sack) {
  segment_ = segment;
  window_.start(options, segment);
  if (sack) scoreboard_ = std::make_unique<Scoreboard>();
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
  if (timer_.deadline() == never) timer_.restart(now);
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
  if (begin < highest_) {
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
  return end;
}

void TcpSender::send(Time now, std::vector<Segment>& out) {
  if (unacknowledged_ == end_) return;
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

void TcpSender::acknowledge(Time now, const Segment& segment, std::int32_t peer_window) {
  const Offset acknowledged = unwrap(segment.acknowledgment, initial_sequence_, unacknowledged_);
  if (acknowledged < unacknowledged_ || acknowledged > highest_) return;
  // The window is left out of RFC 5681's test, as ns-3 leaves it: its receiver's changes while it holds data.
  bool duplicate = acknowledged == unacknowledged_ && acknowledged < highest_ && segment.payload == 0 &&
                   (segment.flags & (tcp_flag::syn | tcp_flag::fin)) == 0;
  peer_window_ = peer_window;
  if (peer_window == 0) timeouts_ = 0;  // A peer that answers probes is alive.
  if (acknowledged > unacknowledged_) on_new_acknowledgment(now, acknowledged);
  if (scoreboard_) duplicate = record_sack_blocks(segment.options);
  if (duplicate) on_duplicate_acknowledgment();
}

void TcpSender::on_new_acknowledgment(Time now, Offset acknowledged) {
  const Offset newly = acknowledged - std::max<Offset>(unacknowledged_, 1);
  const bool window_limited = 2 * in_flight() >= window_.bytes();
  unacknowledged_ = acknowledged;
  next_ = std::max(next_, acknowledged);
  if (timed_ != 0 && acknowledged >= timed_) {
    timer_.measure(now - timed_since_);
    timed_ = 0;
  }
  if (timeouts_ != 0) timer_.forget_back_off();
  timeouts_ = duplicates_ = 0;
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
  if (recovery_ == Recovery::none && window_limited) window_.on_acknowledged(newly, segment_, now, timer_.round_trip());
  recovery_ = Recovery::none;
  inflation_ = 0;
  timer_.cancel();
  if (acknowledged < highest_) timer_.restart(now);
}

void TcpSender::on_duplicate_acknowledgment() {
  if (recovery_ == Recovery::none && unacknowledged_ < recover_) return;  // Caused by retransmitting after a timeout.
  inflation_ = static_cast<std::int32_t>(std::min<Offset>(inflation_ + segment_, CongestionWindow::largest));
  if (recovery_ != Recovery::none) return;
  ++duplicates_;
  const bool lost = duplicates_ >= duplicate_threshold || (scoreboard_ && lost_until() > unacknowledged_);
  if (!lost) return;
  window_.on_loss(in_flight(), segment_);
  recover_ = highest_;
  recovery_ = Recovery::begun;
  must_retransmit_ = true;
}

bool TcpSender::time_out(Time now) {
  timer_.cancel();
  if (timeouts_ == (syn_acknowledged() ? max_data_retransmissions : max_syn_retransmissions)) return false;
  timer_.back_off();
  timer_.restart(now);
  ++timeouts_;
  if (!syn_acknowledged()) return true;
  window_.on_timeout(in_flight(), segment_, timeouts_ > 1);
  if (scoreboard_) scoreboard_->sacked.clear();
  next_ = unacknowledged_;
  recover_ = highest_ + 1;
  recovery_ = Recovery::none;
  inflation_ = duplicates_ = 0;
  must_retransmit_ = true;
  return true;
}

}  // namespace dsb::transport
