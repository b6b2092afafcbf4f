#pragma once

#include <inet/networklayer/common/NetworkInterface.h>

#include <map>

#include "event_loop.hpp"

namespace dsb::omnetpp_adapter {

/// Where the scenario's nodes and links are in an INET model.
struct Placement {
  std::map<const Node*, opp::cModule*> modules;
  std::map<const opp::cModule*, const Node*> nodes;
  std::map<const Link*, inet::NetworkInterface*> interfaces;
};

}  // namespace dsb::omnetpp_adapter

namespace dsb {

/// `scheduler-class = "dsb::InetScheduler"`: the federate's packets are the bytes of IPv4.
class InetScheduler final : public omnetpp_adapter::EventLoop {
 public:
  omnetpp_adapter::Placement& placement() { return placement_; }

 private:
  void register_protocols() override { dsb_register_ip_packet(federate().handle(), 0); }
  [[nodiscard]] bool carries_ipv4() const override { return true; }
  void prepare() override;

  omnetpp_adapter::Placement placement_;
};

}  // namespace dsb
