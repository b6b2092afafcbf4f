#pragma once

#include "model/network.hpp"

namespace dsb::routing {

/// Adds to each node's routes one for each subnet: the route to the subnet's node, or at that node, nowhere.
void add_subnet_routes(const std::vector<model::Subnet>& subnets, model::Network& network);

}  // namespace dsb::routing
