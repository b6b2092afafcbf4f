#pragma once

#include <vector>

#include "model/scenario.hpp"

namespace dsb::routing {

/// For each flow, the seconds that it would take in an otherwise empty network that loses nothing and never changes.
/// It is 0 for all but bulk TCP flows over links alone. `scenario` has its routes.
std::vector<float> lone_completions(const model::Scenario& scenario);

}  // namespace dsb::routing
