#pragma once

#include <filesystem>

namespace dsb::launcher {

/// Writes a folder's report.html again, from its report.json. Throws schemas::InputError.
void report_command(const std::filesystem::path& folder);

}  // namespace dsb::launcher
