#pragma once

#include "address_plan.hpp"
#include "interval_labels.hpp"

namespace dsb::routing {

/// Turns the labels into the nodes' addresses, their routes and the sets of links that those use.
void write_routes(const HopGraph& graph, const AddressPlan& plan, IntervalLabels& labels, model::Network& network);

}  // namespace dsb::routing
