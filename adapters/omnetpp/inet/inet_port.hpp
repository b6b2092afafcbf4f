#pragma once

#include <inet/common/packet/Packet.h>

#include "inet_scheduler.hpp"

namespace dsb::omnetpp_adapter {

/// The inside of a BackplaneInterface. It turns packets into bytes and back with INET's serialisers.
class InetPort final : public Port {
 public:
  void attach() override;
  std::unique_ptr<opp::cMessage> unload(const Incoming& arrival) override;

 private:
  [[nodiscard]] int numInitStages() const override;
  void initialize(int stage) override;
  void handleMessage(opp::cMessage* message) override;

  void choose_node();
  void choose_link();
  void transmit(inet::Packet& packet);

  InetScheduler* scheduler_ = nullptr;
  inet::NetworkInterface* interface_ = nullptr;
  const Node* node_ = nullptr;
  const Link* link_ = nullptr;  // Null at a node with no link to another federate.
  bool has_warned_of_source_ = false;
};

}  // namespace dsb::omnetpp_adapter
