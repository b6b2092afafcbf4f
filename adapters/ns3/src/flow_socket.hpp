// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/ipv4-end-point.h>
#include <ns3/rtt-estimator.h>
#include <ns3/tcp-header.h>
#include <ns3/tcp-socket-base.h>
#include <ns3/tcp-tx-buffer.h>

#include <cstdint>
#include <optional>

#include "model/trace.hpp"

namespace dsb::ns3_adapter {

/// ns-3's TCP, less the ways in which 3.37 crashes or never ends.
class FlowSocket final : public ns3::TcpSocketBase {
 public:
  FlowSocket() { guard_window(); }
  FlowSocket(const FlowSocket& listener) : TcpSocketBase(listener) { guard_window(); }

  /// Call this when told that the peer has closed, to answer with one segment that is both ACK and FIN.
  void close_too() { m_shutdownSend = true; }

  /// Connect would replace the bound address with the routing's choice, which may be one of a program's own.
  void keep_source(ns3::Ipv4Address source) { source_ = source; }

  [[nodiscard]] std::uint32_t retransmissions() const { return retransmissions_; }

  /// Its share of a flow's trace.
  void add_to(model::TraceValues& values) const {
    values[model::flow_trace::window] = m_tcb->m_cWnd;
    values[model::flow_trace::threshold] = m_tcb->m_ssThresh == GetInitialSSThresh() ? 0 : m_tcb->m_ssThresh.Get();
    values[model::flow_trace::in_flight] = m_tcb->m_cWnd == 0 ? 0 : UnAckDataCount();
    values[model::flow_trace::round_trip_ns] = m_rtt->GetNSamples() == 0 ? 0 : m_rtt->GetEstimate().GetNanoSeconds();
    values[model::flow_trace::retransmissions] = retransmissions_;
  }

 private:
  ns3::Ptr<TcpSocketBase> Fork() override { return ns3::CopyObject<FlowSocket>(this); }

  void guard_window() { m_txBuffer->SetRWndCallback(ns3::MakeCallback(&FlowSocket::window_for_new_data, this)); }

  // When loss recovery has filled the peer's window exactly, the buffer offers an empty segment, and the socket
  // crashes on it (ns-3's bug 991). Told of a window one byte smaller, it offers none.
  [[nodiscard]] std::uint32_t window_for_new_data() const {
    const std::uint32_t window = m_rWnd;
    return window != 0 && window == UnAckDataCount() ? window - 1 : window;
  }

  std::uint32_t SendDataPacket(ns3::SequenceNumber32 sequence, std::uint32_t size, bool with_ack) override {
    if (sequence < m_tcb->m_highTxMark) ++retransmissions_;
    return TcpSocketBase::SendDataPacket(sequence, size, with_ack);
  }

  // ns-3 repeats an unanswered FIN for ever.
  void SendEmptyPacket(std::uint8_t flags) override {
    const bool fin = (flags & ns3::TcpHeader::FIN) != 0;
    const bool syn = (flags & ns3::TcpHeader::SYN) != 0;
    if (syn && source_ && m_endPoint != nullptr) m_endPoint->SetLocalAddress(*source_);
    if (fin && fins_sent_ > m_dataRetries) {
      CancelAllTimers();
      return;
    }
    if ((fin && fins_sent_++ > 0) || (syn && m_synCount != 0 && m_synCount != m_synRetries)) ++retransmissions_;
    TcpSocketBase::SendEmptyPacket(flags);
  }

  // A flow's ports are never used again, so TIME-WAIT need not end, and its timer need not keep the run going.
  void DoForwardUp(ns3::Ptr<ns3::Packet> packet, const ns3::Address& from, const ns3::Address& to) override {
    TcpSocketBase::DoForwardUp(packet, from, to);
    if (m_state == TIME_WAIT) m_timewaitEvent.Cancel();
  }

  std::optional<ns3::Ipv4Address> source_;
  std::uint32_t retransmissions_ = 0;
  std::uint32_t fins_sent_ = 0;
};

}  // namespace dsb::ns3_adapter
