#pragma once

#include <optional>

#include "base/federation.hpp"
#include "plan/prediction.hpp"

namespace dsb::launcher {

/// Runs the start of the scenario on as few federates as it allows, for about `wall_s`, and scales up what it finds.
/// Without `wall_s` it takes a second, or longer for a large scenario.
/// Fills in the workloads, the duration and the pilot's own figures. The scenario's `stop` is changed meanwhile.
Measurements run_pilot(model::Scenario& scenario, std::optional<double> wall_s);

/// What a packet between two federates costs each, by streaming some across one link.
double measure_crossing_s(base::TransportKind transport);

}  // namespace dsb::launcher
