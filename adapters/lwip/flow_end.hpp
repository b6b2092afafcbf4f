#pragma once

#include <dsb/ip_packet.h>
#include <lwip/tcp.h>
#include <lwip/udp.h>

#include "adapters/flow_application.hpp"
#include "adapters/retransmission_counter.hpp"

namespace dsb::lwip_adapter {

/// One end of one of the scenario's flows, on lwIP's raw API.
class FlowEnd {
 public:
  /// `now` is the federate's clock, and outlives this.
  FlowEnd(const Flow& flow, std::uint64_t seed, const Time& now, Report report);

  [[nodiscard]] std::uint16_t port() const { return is_sender() ? flow_.source_port : flow_.destination_port; }
  [[nodiscard]] Time next_action() const { return failed_ ? never : application_.next_action(); }
  void act();
  void note_sent(const dsb_ip_packet& segment);
  void report_outcome();

 private:
  [[nodiscard]] bool is_sender() const { return flow_.from != nullptr; }
  void check(err_t status) const;
  void open_udp();
  tcp_pcb* bind_tcp();
  void listen();
  void connect();
  void watch(tcp_pcb* connection);
  void on_established();
  void read(pbuf* data);
  void write();
  void close();
  void send_datagram(std::uint64_t bytes);

  Flow flow_;
  adapters::FlowApplication application_;
  const Time* now_;
  Report report_;
  udp_pcb* udp_ = nullptr;
  tcp_pcb* listener_ = nullptr;
  tcp_pcb* tcp_ = nullptr;  // Null again once lwIP may free it.
  bool established_ = false;
  bool failed_ = false;
  std::uint64_t written_ = 0;
  adapters::RetransmissionCounter retransmissions_;
};

}  // namespace dsb::lwip_adapter
