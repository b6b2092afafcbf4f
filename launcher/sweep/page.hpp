#pragma once

#include <string_view>

/// The files of page/ and Chart.js, which the build puts into the program.
namespace dsb::launcher {

extern const std::string_view sweep_page_before_data;
extern const std::string_view sweep_page_after_data;

}  // namespace dsb::launcher
