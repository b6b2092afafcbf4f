#pragma once

#include <nlohmann/json.hpp>
#include <string_view>
#include <vector>

#include "sweep/grid.hpp"
#include "sweep/run_folder.hpp"

namespace dsb::launcher {

using Json = nlohmann::ordered_json;

/// Stands near the start of sweep.json and sweep.html, and tells them from a user's own of the same name.
inline constexpr std::string_view sweep_mark = "dsb-sweep";

/// What sweep.json holds: a row for each run, and the means of each combination. The rows of a table have the same
/// keys.
Json tabulate(const SweepOptions& options, const Grid& grid, std::vector<Outcome> outcomes);

}  // namespace dsb::launcher
