// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/node.h>
#include <ns3/socket.h>

#include "adapters/flow_application.hpp"
#include "ledger.hpp"
#include "model/network.hpp"

namespace dsb::ns3_adapter {

class FlowSocket;

/// Where a flow's TCP options come from. The segment size is always the scenario's.
enum class TcpSettings : std::uint8_t { scenario, ns3_defaults };

ns3::Ptr<FlowSocket> make_tcp_socket(const ns3::Ptr<ns3::Node>& node, const model::TcpOptions& options,
                                     TcpSettings settings);

/// The most to write at once: whole segments, so that the end of a write does not cut one short.
std::uint32_t tcp_write_size(const model::TcpOptions& options);

/// The application at one end of one of the scenario's flows, on ns-3's sockets.
class FlowEnd {
 public:
  using Side = adapters::FlowApplication::Side;

  FlowEnd(const ns3::Ptr<ns3::Node>& node, Side side, const model::Flow& flow, const model::Behaviour& behaviour,
          TcpSettings settings, std::uint64_t seed, Ledger& ledger);
  FlowEnd(const FlowEnd&) = delete;
  FlowEnd& operator=(const FlowEnd&) = delete;
  ~FlowEnd();

  [[nodiscard]] kernel::FlowOutcome outcome() const;
  /// Its share of the trace of what it sends.
  void add_to(model::TraceValues& values) const;

 private:
  [[nodiscard]] bool is_tcp() const { return behaviour_.protocol == model::Protocol::tcp; }

  void open(model::Address address, std::uint16_t port);
  void listen();
  void accept(ns3::Ptr<ns3::Socket> connection, const ns3::Address& peer);
  void watch();

  void start();
  void act();
  void schedule_action();
  void write();
  void read();

  ns3::Ptr<ns3::Node> node_;
  model::Flow flow_;
  model::Behaviour behaviour_;
  TcpSettings settings_;
  adapters::FlowApplication application_;
  Ledger* ledger_;
  ns3::Ptr<ns3::Socket> socket_;
  std::uint64_t written_ = 0;  // What TCP's buffer has taken of the application's offer.
  bool ended_ = false;
};

}  // namespace dsb::ns3_adapter
