// What every message has, whatever its class. These are the items of the protocol "omnetpp".
#pragma once

#include <array>

#include "clock.hpp"
#include "value.hpp"

namespace dsb::omnetpp_adapter {

struct Attribute {
  const char* item;
  dsb_type type;
  bool is_time;
  Value (*read)(opp::cMessage&);
  void (*write)(opp::cMessage&, const Value&);
};

/// An empty or zero value is that of a new message, and need not travel.
extern const std::array<Attribute, 7> attributes;

}  // namespace dsb::omnetpp_adapter
