#pragma once

#include <inet/transportlayer/contract/tcp/TcpSocket.h>
#include <inet/transportlayer/contract/udp/UdpSocket.h>

#include "adapters/flow_application.hpp"
#include "adapters/retransmission_counter.hpp"
#include "clock.hpp"

namespace dsb::omnetpp_adapter {

/// One end of one of the scenario's flows, on INET's sockets.
class FlowEnd final : inet::TcpSocket::ICallback, inet::UdpSocket::ICallback {
 public:
  using Side = adapters::FlowApplication::Side;

  /// The context pointer of the timers that it gives `owner` is this object.
  FlowEnd(opp::cSimpleModule& owner, const Flow& flow, Side side, std::uint64_t seed, Report report);
  FlowEnd(const FlowEnd&) = delete;
  FlowEnd& operator=(const FlowEnd&) = delete;
  ~FlowEnd() override { owner_->cancelEvent(&timer_); }

  [[nodiscard]] bool is_tcp() const;
  [[nodiscard]] std::uint16_t port() const {
    return side_ == Side::from ? flow_->source_port : flow_->destination_port;
  }
  inet::ISocket& socket();
  adapters::RetransmissionCounter& retransmissions() { return retransmissions_; }
  void act();
  void report_outcome();

 private:
  void schedule();
  void read(inet::Packet* data);
  void write();

  void socketDataArrived(inet::TcpSocket* /*socket*/, inet::Packet* data, bool /*urgent*/) override { read(data); }
  void socketAvailable(inet::TcpSocket* /*socket*/, inet::TcpAvailableInfo* /*connection*/) override {}
  void socketEstablished(inet::TcpSocket* /*socket*/) override { write(); }
  void socketPeerClosed(inet::TcpSocket* /*socket*/) override;
  void socketClosed(inet::TcpSocket* /*socket*/) override {}
  void socketFailure(inet::TcpSocket* /*socket*/, int /*code*/) override { owner_->cancelEvent(&timer_); }
  void socketStatusArrived(inet::TcpSocket* /*socket*/, inet::TcpStatusInfo* /*status*/) override {}
  void socketDeleted(inet::TcpSocket* /*socket*/) override {}
  void socketDataArrived(inet::UdpSocket* /*socket*/, inet::Packet* data) override { read(data); }
  void socketErrorArrived(inet::UdpSocket* /*socket*/, inet::Indication* error) override { delete error; }
  void socketClosed(inet::UdpSocket* /*socket*/) override {}

  opp::cSimpleModule* owner_;
  const Flow* flow_;
  Side side_;
  Report report_;
  adapters::FlowApplication application_;
  opp::cMessage timer_{"flow"};
  inet::TcpSocket tcp_;
  inet::UdpSocket udp_;
  std::uint64_t written_ = 0;
  adapters::RetransmissionCounter retransmissions_;
};

}  // namespace dsb::omnetpp_adapter
