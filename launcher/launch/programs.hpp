#pragma once

#include "launch/children.hpp"
#include "model/scenario.hpp"
#include "partition/partition.hpp"

namespace dsb::launcher {

/// Holds the run's token when federates are started by hand.
inline constexpr const char* token_variable = "DSB_TOKEN";

/// How to start a federate, but for its assignment and an engine's part file. Throws schemas::InputError if the program
/// is missing.
Command federate_command(const model::Scenario& scenario, const PlannedFederate& federate);

}  // namespace dsb::launcher
