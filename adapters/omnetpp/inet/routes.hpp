#pragma once

#include "inet_scheduler.hpp"

namespace dsb::omnetpp_adapter {

/// Whether the scenario has a route to an address.
bool is_in_scenario(const Federate& federate, std::uint32_t address);

/// Gives every IPv4 node of the model routes to the scenario's addresses. The scenario says at which node a packet
/// leaves, and the model's own routes say how to get there.
void add_routes(Federate& federate, const Placement& placement);

}  // namespace dsb::omnetpp_adapter
