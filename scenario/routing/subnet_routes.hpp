#pragma once

#include "model/scenario.hpp"

namespace dsb::routing {

/// Adds to each node's routes one for each subnet: the route to the subnet's node, or at that node, nowhere.
void add_subnet_routes(model::Scenario& scenario);

}  // namespace dsb::routing
