#pragma once

#include <filesystem>

namespace dsb::cli {

/// Writes a folder's report.html again, from its report.json. Throws model::InputError.
void report_command(const std::filesystem::path& folder);

}  // namespace dsb::cli
