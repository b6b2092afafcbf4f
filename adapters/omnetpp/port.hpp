#pragma once

#include <dsb/ip_packet.h>

#include "clock.hpp"

namespace dsb::omnetpp_adapter {

/// Only INET's ports use the packet. A gateway's values are in its codec.
using Federate = dsb::Federate<dsb_ip_packet>;
using Incoming = Arrival<dsb_ip_packet>;

/// A module at which a link of the scenario ends.
class Port : public opp::cSimpleModule {
 public:
  /// Takes its link, unless it has. Another module may send to it before it is initialised.
  virtual void attach() = 0;
  /// The event that an arrival becomes, with its time of sending and its module, gate and time of arrival set.
  virtual std::unique_ptr<opp::cMessage> unload(const Incoming& arrival) = 0;
};

}  // namespace dsb::omnetpp_adapter
