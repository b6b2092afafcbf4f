// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "adapters/flow_application.hpp"
#include "endpoint.hpp"

namespace dsb::ns2_adapter {

/// One end of one of the scenario's flows, on an Agent/UDP or an Agent/TCP/FullTcp/Newreno.
class FlowEnd final : public Application, public Handler {
 public:
  using Side = adapters::FlowApplication::Side;

  FlowEnd(Federate& federate, Network& network, const Flow& flow, Side side, const std::string& ns2_node);

  void report_outcome();

 private:
  void handle(Event* event) override;
  void recv(int bytes) override;
  void process_data(int packet_bytes, AppData* data) override;

  [[nodiscard]] bool is_tcp() const { return flow_.protocol == schemas::ip::tcp_number; }
  void schedule(Event& event, Time time);
  void act();
  void write();

  Report report_;
  Network* network_;
  Flow flow_;
  adapters::FlowApplication application_;
  std::string agent_name_;
  Endpoint endpoint_;
  std::uint64_t written_ = 0;
  bool closed_ = false;
  bool failed_ = false;
  Event action_;
  Event reply_;
  Event silence_;
};

}  // namespace dsb::ns2_adapter
