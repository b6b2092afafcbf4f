#pragma once

#include "backplane/assignment.hpp"
#include "model/scenario.hpp"
#include "partition/partition.hpp"

namespace dsb::launcher {

/// Adds, after the scenario's links, those that join applications and engines, and for an application the hosts.
///
/// An application and the engine of one of its hosts are linked both ways, with the hand-over as lookahead. Any other
/// engine may drop its packets, and has a slower link to it. Engines that have hosts are linked to each other, to
/// announce the messages of TCP streams.
void add_message_links(const model::Scenario& scenario, const Partition& partition, backplane::Assignment& assignment);

}  // namespace dsb::launcher
