#pragma once

#include "backplane/assignment.hpp"
#include "model/scenario.hpp"
#include "partition/partition.hpp"

namespace dsb::launcher {

/// What federate `config.rank` is told. An outside simulator is told all that it holds. An engine reads that from its
/// part, and is told only of the links that leave it.
backplane::Assignment assign(const model::Scenario& scenario, const Partition& partition, const base::Config& config);

}  // namespace dsb::launcher
