#pragma once

#include "scheduler.hpp"

namespace dsb::omnetpp_adapter {

/// The module of Gateway.ned.
class Gateway final : public Port {
 public:
  void attach() override;
  std::unique_ptr<opp::cMessage> unload(const Incoming& arrival) override;

 private:
  void initialize() override { attach(); }
  /// OMNeT++ calls this as a message is sent, which makes the delay of its channel the lookahead.
  void arrived(opp::cMessage* message, opp::cGate* gate, const opp::SendOptions& options, opp::simtime_t time) override;
  void handleMessage(opp::cMessage* message) override;

  void choose_link();
  void inspect_channels();
  [[nodiscard]] opp::cGate* connected(const char* one_way, const char* two_way);
  void depart(opp::cMessage& message, const opp::SimTime& first_bit);
  void hand_over(opp::cMessage& message, const opp::SimTime& first_bit);
  [[nodiscard]] Timing timing_of(const opp::cMessage& message, const opp::SimTime& first_bit) const;
  [[nodiscard]] bool is_ipv4() const { return scheduler_->codec().ipv4() != nullptr; }

  Scheduler* scheduler_ = nullptr;
  const Link* link_ = nullptr;
  const MessageClass* usual_class_ = nullptr;
  opp::cGate* output_ = nullptr;
  bool has_channel_ = false;
  bool at_reception_start_ = false;
  std::unique_ptr<opp::cMessage> departed_;  // Its sender still uses it until send() returns.
};

}  // namespace dsb::omnetpp_adapter
