#pragma once

#include "model/network.hpp"

namespace dsb::routing {

/// Gives the flows their addresses and ports. No two have the same at both ends.
void address_flows(model::Network& network);

}  // namespace dsb::routing
