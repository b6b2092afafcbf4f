// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/node.h>
#include <ns3/socket.h>

#include "ledger.hpp"
#include "model/network.hpp"
#include "model/traffic_clock.hpp"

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
  enum class Side : std::uint8_t { from, to };

  FlowEnd(const ns3::Ptr<ns3::Node>& node, Side side, const model::Flow& flow, const model::Behaviour& behaviour,
          TcpSettings settings, std::uint64_t seed, Ledger& ledger);
  FlowEnd(const FlowEnd&) = delete;
  FlowEnd& operator=(const FlowEnd&) = delete;
  ~FlowEnd();

  [[nodiscard]] kernel::FlowOutcome outcome() const;

 private:
  [[nodiscard]] bool is_tcp() const { return behaviour_.protocol == model::Protocol::tcp; }
  [[nodiscard]] bool is_request_response() const { return behaviour_.pattern == model::Pattern::request_response; }
  [[nodiscard]] std::uint64_t exchanges() const;

  void open(model::Address address, std::uint16_t port);
  void listen();
  void accept(ns3::Ptr<ns3::Socket> connection, const ns3::Address& peer);
  void watch();

  void start();
  void act();
  void act_at(model::Time time);
  void write();
  void read();
  void on_delivery();

  ns3::Ptr<ns3::Node> node_;
  Side side_;
  model::Flow flow_;
  model::Behaviour behaviour_;
  TcpSettings settings_;
  model::TrafficClock clock_;
  Ledger* ledger_;
  ns3::Ptr<ns3::Socket> socket_;
  std::uint64_t offered_ = 0;  // By the application; TCP's buffer has taken `written_` of them.
  std::uint64_t written_ = 0;
  std::uint64_t delivered_ = 0;
  model::Time completed_at_ = model::never;
  bool ended_ = false;
};

}  // namespace dsb::ns3_adapter
