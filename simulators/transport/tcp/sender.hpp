#pragma once

#include <memory>
#include <vector>

#include "congestion/window.hpp"
#include "tcp/range_set.hpp"
#include "tcp/retransmission_timer.hpp"
#include "transport/datagram.hpp"

namespace dsb::transport {

/// The outgoing half of a TCP connection, from its SYN to its FIN. It recovers from loss as NewReno (RFC 6582) or with
/// SACK (RFC 6675), and uses limited transmit (RFC 3042). Its segments lack the acknowledgment and the window.
class TcpSender {
 public:
  /// `options` must outlive the sender.
  TcpSender(const model::TcpOptions& options, std::uint32_t initial_sequence)
      : options_(&options), timer_(options.initial_rto), initial_sequence_(initial_sequence) {}

  /// Takes on what the handshake agreed.
  void configure(std::uint16_t segment, bool sack, bool ecn);

  void write(std::uint64_t bytes) { end_ += static_cast<Offset>(bytes); }
  void close();

  /// Sends the SYN, or sends it again.
  void send_syn(Time now, std::vector<Segment>& out);
  /// Sends whatever the windows allow.
  void send(Time now, std::vector<Segment>& out);

  /// False, and nothing is done, if the segment acknowledges what was never sent.
  bool acknowledge(Time now, const Segment& segment, std::int32_t peer_window);
  /// Returns false if it is time to give up.
  bool time_out(Time now);

  [[nodiscard]] const model::TcpOptions& options() const { return *options_; }
  [[nodiscard]] std::int32_t peer_window() const { return peer_window_; }
  [[nodiscard]] bool has_ecn() const { return static_cast<bool>(ecn_); }
  [[nodiscard]] bool counts_marks() const { return ecn_ && ecn_->counts_marks; }
  [[nodiscard]] Time deadline() const { return timer_.deadline(); }
  [[nodiscard]] bool syn_acknowledged() const { return unacknowledged_ > 0; }
  [[nodiscard]] std::uint32_t next_sequence() const { return sequence_of(highest_); }
  [[nodiscard]] std::uint64_t written() const { return end_ - 1 - (closed_ ? 1 : 0); }
  [[nodiscard]] std::uint64_t acknowledged() const { return std::max<Offset>(unacknowledged_ - 1, 0); }
  [[nodiscard]] std::uint32_t retransmissions() const { return retransmissions_; }

  /// Its share of a flow's trace.
  void add_to(model::TraceValues& values) const {
    values[model::flow_trace::window] = window_.bytes();
    values[model::flow_trace::threshold] = window_.threshold();
    values[model::flow_trace::in_flight] = in_flight();
    values[model::flow_trace::round_trip_ns] = timer_.round_trip().count();
    values[model::flow_trace::retransmissions] = retransmissions_;
  }

 private:
  enum class Recovery : std::uint8_t { none, begun, partly_acknowledged };

  struct Scoreboard {
    RangeSet sacked;
    Offset retransmitted_until = 0;
  };

  struct EcnState {
    Offset cut_until = 0;  ///< The window has been cut for all that was sent before this.
    Offset round_end = 0;
    bool counts_marks = false;
    bool announces_cut = false;  ///< The next new data has the flag CWR.
    bool waits_for_timer = false;
  };

  [[nodiscard]] std::uint32_t sequence_of(Offset offset) const {
    return initial_sequence_ + static_cast<std::uint32_t>(offset);
  }
  [[nodiscard]] Offset in_flight() const { return next_ - unacknowledged_; }
  [[nodiscard]] Offset payload_from(Offset offset) const;
  [[nodiscard]] bool next_fits(Offset window) const;
  [[nodiscard]] Offset lost_until() const;

  /// Returns the offset after the segment.
  Offset emit(Time now, Offset begin, Offset payload, std::vector<Segment>& out);
  void send_in_sack_recovery(Time now, std::vector<Segment>& out);
  bool record_sack_blocks(const SegmentOptions& options);
  void on_new_acknowledgment(Time now, Offset acknowledged, bool may_grow);
  void on_duplicate_acknowledgment(Time now);
  void take_echo(Offset acknowledged, bool marked);
  void note_cut();

  const model::TcpOptions* options_;
  Offset unacknowledged_ = 0;
  Offset next_ = 0;     // SND.NXT: what is sent next. A timeout moves it back.
  Offset highest_ = 0;  // The end of all that was ever sent. It never moves back.
  Offset end_ = 1;      // The end of what there is to send, with the FIN once closed.
  Offset recover_ = 0;  // RFC 6582's recover: a loss before this has cut the window already.
  Offset timed_ = 0;    // Acknowledging this measures the round trip; 0 if nothing is being timed.
  Time timed_since_{};
  RetransmissionTimer timer_;
  CongestionWindow window_;
  std::unique_ptr<Scoreboard> scoreboard_;  // Null without SACK.
  std::unique_ptr<EcnState> ecn_;           // Null without ECN.
  std::uint32_t initial_sequence_;
  std::int32_t peer_window_ = 0;
  std::int32_t inflation_ = 0;  // Bytes that duplicate ACKs say have left the network.
  std::uint32_t retransmissions_ = 0;
  std::uint16_t segment_ = 0;
  std::uint8_t duplicates_ = 0;
  std::uint8_t long_timeouts_ = 0;  // In a row, and of a second or more.
  bool timed_out_ = false;          // Since the last ACK of new data.
  Recovery recovery_ = Recovery::none;
  bool must_retransmit_ = false;
  bool closed_ = false;
};

}  // namespace dsb::transport
