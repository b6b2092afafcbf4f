#pragma once

#include "address_plan.hpp"
#include "demands.hpp"
#include "interval_labels.hpp"
#include "mesh.hpp"

namespace dsb::routing {

/// Gives the vertices of a block with several members their intervals. A small mesh gets routes between all its
/// vertices, and a large one only those that the traffic needs. Throws InputError past the limits in routing.hpp.
///
/// If the routes may change later, `crossings` gains every vertex that a packet could then be at, with its destination.
void label_mesh(const HopGraph& graph, const AddressPlan& plan, const Demands& demands, const Mesh& mesh,
                std::vector<Demands::Pair>& crossings, bool may_change, IntervalLabels& labels);

}  // namespace dsb::routing
