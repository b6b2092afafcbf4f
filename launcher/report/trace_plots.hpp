#pragma once

#include <nlohmann/json_fwd.hpp>

#include "model/scenario.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

/// The report's "traces": a few curves for each measure, of a few hundred points however long the run was.
nlohmann::json trace_plots(const model::Scenario& scenario, const Results& results);

}  // namespace dsb::launcher
