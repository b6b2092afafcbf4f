#pragma once

#include <vector>

#include "tcp/receiver.hpp"
#include "tcp/sender.hpp"

namespace dsb::transport {

/// One end of a TCP connection (RFC 9293). It does no I/O: tell it what happened, then `flush` what it has to send.
/// It listens until told to connect, and once closed keeps acknowledging, as in a TIME-WAIT that never ends.
class TcpConnection {
 public:
  /// `options` must outlive the connection.
  TcpConnection(const model::TcpOptions& options, std::uint32_t initial_sequence)
      : sender_(options, initial_sequence) {}

  void connect();
  void write(std::uint64_t bytes) { sender_.write(bytes); }
  void close() { sender_.close(); }
  void receive(Time now, const Segment& segment);
  /// Acts on the timers that are due.
  void expire(Time now);

  void flush(Time now, std::vector<Segment>& out);

  [[nodiscard]] Time deadline() const { return failed() ? never : std::min(sender_.deadline(), delayed_ack_); }
  [[nodiscard]] bool is_due_before(Time time) const { return sender_.deadline() < time || delayed_ack_ < time; }
  [[nodiscard]] std::uint64_t delivered() const { return receiver_.delivered(); }
  [[nodiscard]] std::uint64_t written() const { return sender_.written(); }
  [[nodiscard]] std::uint64_t acknowledged() const { return sender_.acknowledged(); }
  [[nodiscard]] std::uint32_t retransmissions() const { return sender_.retransmissions(); }
  [[nodiscard]] const TcpSender& sender() const { return sender_; }
  [[nodiscard]] bool peer_closed() const { return receiver_.finished(); }
  /// It gave up, or was reset.
  [[nodiscard]] bool failed() const { return state_ == State::failed; }

 private:
  enum class State : std::uint8_t { listening, syn_sent, syn_received, synchronised, failed };
  /// A segment that is due before all others. The ACK tells of the data before the marks began or ended.
  enum class Early : std::uint8_t { nothing, reset, ack };

  [[nodiscard]] const model::TcpOptions& options() const { return sender_.options(); }
  void send_early(std::vector<Segment>& out);
  void receive_syn(Time now, const Segment& segment);
  void receive_reset(const Segment& segment);
  void receive_data(Time now, const Segment& segment);
  void note_mark(const Segment& segment);
  void refuse(const Segment& segment);
  void negotiate(const Segment& syn);
  void send_syn(Time now, std::vector<Segment>& out);
  void stamp(Segment& segment) const;
  [[nodiscard]] std::uint8_t wanted_scale() const;

  Time delayed_ack_ = never;
  std::uint32_t early_number_ = 0;  // The sequence number of a reset, or what an early ACK acknowledges.
  Early early_ = Early::nothing;
  State state_ = State::listening;
  bool syn_due_ = false;
  bool ack_due_ = false;
  bool scaling_ = false;
  bool sack_ = false;
  bool echoes_mark_ = false;
  std::uint8_t own_scale_ = 0;
  std::uint8_t peer_scale_ = 0;
  TcpReceiver receiver_;
  TcpSender sender_;
};

}  // namespace dsb::transport
