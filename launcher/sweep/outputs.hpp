#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>

#include "sweep/grid.hpp"

/// The forms in which a sweep is shown. `sweep` is what `tabulate` gave.
namespace dsb::launcher {

std::string sweep_json(const nlohmann::ordered_json& sweep);

/// The main results of each combination, for a terminal.
std::string sweep_table(const Grid& grid, const nlohmann::ordered_json& sweep);

/// Throws schemas::InputError if the sweep's files would replace any that are not an earlier sweep's.
void check_sweep_folder(const std::filesystem::path& folder);

/// Throws std::system_error.
void write_sweep(const std::filesystem::path& folder, const nlohmann::ordered_json& sweep);

}  // namespace dsb::launcher
