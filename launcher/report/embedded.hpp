#pragma once

#include <string_view>

/// The files of page/, Chart.js and schemas/report.schema.json, which the build puts into the program.
namespace dsb::launcher {

extern const std::string_view page_before_data;
extern const std::string_view page_after_data;
extern const std::string_view report_schema;

}  // namespace dsb::launcher
