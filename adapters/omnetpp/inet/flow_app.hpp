#pragma once

#include <deque>

#include "flow_end.hpp"
#include "inet_scheduler.hpp"

namespace dsb::omnetpp_adapter {

/// The application of FlowApp.ned: the ends of the scenario's flows at one node.
class FlowApp final : public opp::cSimpleModule, opp::cListener {
 private:
  [[nodiscard]] int numInitStages() const override;
  void initialize(int stage) override;
  void handleMessage(opp::cMessage* message) override;
  void finish() override;
  using opp::cListener::finish;
  using opp::cListener::receiveSignal;
  /// Sees what the node's TCP hands to IPv4.
  void receiveSignal(opp::cComponent* source, opp::simsignal_t signal, opp::cObject* packet,
                     opp::cObject* details) override;

  void add_end(Federate& federate, const Flow& flow, FlowEnd::Side side);
  void note_ignored_options(Federate& federate, const Flow& flow);

  std::deque<FlowEnd> ends_;
  std::map<int, FlowEnd*> ends_by_socket_;
  std::map<std::uint16_t, FlowEnd*> ends_by_tcp_port_;
  bool has_warned_ = false;
};

}  // namespace dsb::omnetpp_adapter
