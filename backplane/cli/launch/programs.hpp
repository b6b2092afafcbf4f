#pragma once

#include "launch/children.hpp"
#include "partition/partition.hpp"
#include "schemas/scenario.hpp"

namespace dsb::cli {

/// Holds the run's token when federates are started by hand.
inline constexpr const char* token_variable = "DSB_TOKEN";

/// How to start a federate, but for its assignment and an engine's part file. Throws model::InputError if the program
/// is missing.
Command federate_command(const model::Scenario& scenario, const PlannedFederate& federate);

}  // namespace dsb::cli
