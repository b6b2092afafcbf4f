#pragma once

#include <memory>
#include <vector>

#include "kernel/cache.hpp"
#include "model/traffic_clock.hpp"
#include "tcp/connection.hpp"
#include "transport/hosts.hpp"

namespace dsb::transport {

/// One end of a flow: its application, over TCP or UDP.
class alignas(kernel::cache_line_bytes) Hosts::Endpoint {
 public:
  Endpoint(const model::Flow& flow, const model::Behaviour& behaviour, bool at_destination, std::uint64_t seed);

  [[nodiscard]] bool accepts(const Datagram& datagram) const {
    return datagram.ip.source == addressing_.destination && datagram.source_port == addressing_.destination_port &&
           datagram.destination_port == addressing_.source_port &&
           datagram.protocol == static_cast<std::uint8_t>(addressing_.protocol);
  }

  /// Returns the bytes that reached the application.
  std::uint64_t receive(Time now, const Segment& segment, std::vector<Segment>& out);
  void wake(Time now, std::vector<Segment>& out);

  [[nodiscard]] const Addressing& addressing() const { return addressing_; }

  /// The wake-up that is pending. Timers are lazy: one that is put off keeps its old wake-up, and is set again then.
  void describe_wakeup(std::uint32_t index, Wakeup& wakeup) const {
    wakeup.time = wakeup_;
    wakeup.order = kernel::timer_order(flow_, at_destination_);
    wakeup.node = node_;
    wakeup.endpoint = index;
  }
  /// Returns whether an earlier wake-up is needed, which is then the pending one.
  bool advance_wakeup();

  [[nodiscard]] kernel::FlowOutcome outcome() const {
    return {flow_, delivered_, completed_at_, tcp_.retransmissions(), 0};
  }

  /// Twice its flow's identity, plus 1 at the destination: the subject of the trace of what it sends.
  [[nodiscard]] std::uint32_t flow_end() const {
    return 2 * static_cast<std::uint32_t>(flow_) + (at_destination_ ? 1 : 0);
  }
  [[nodiscard]] const TcpSender& sender() const { return tcp_.sender(); }

 private:
  [[nodiscard]] bool is_tcp() const { return addressing_.protocol == model::Protocol::tcp; }
  [[nodiscard]] bool is_request_response() const { return behaviour_->pattern == model::Pattern::request_response; }
  [[nodiscard]] std::uint64_t exchanges() const { return bytes_ / behaviour_->exchange_bytes(); }

  void act(Time now, std::vector<Segment>& out);
  void on_delivery(Time now);

  const model::Behaviour* behaviour_;
  Addressing addressing_;
  model::NodeIndex node_;
  model::FlowId flow_;
  bool at_destination_;
  std::uint64_t bytes_;
  std::uint64_t offered_ = 0;
  std::uint64_t delivered_ = 0;
  Time completed_at_ = never;
  Time next_action_;
  Time wakeup_;
  std::unique_ptr<model::TrafficClock> clock_;
  TcpConnection tcp_;
};

}  // namespace dsb::transport
