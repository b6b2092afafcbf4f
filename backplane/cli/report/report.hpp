#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "partition/partition.hpp"
#include "results/results.hpp"
#include "schemas/scenario.hpp"

/// report.html, and report.json, from which it is drawn.
namespace dsb::cli {

/// Stands near the start of both files, and tells them from a user's own of the same name.
inline constexpr std::string_view report_mark = "dsb-report";

/// The text of report.json. Its size does not grow with the network.
std::string report_data(const model::Scenario& scenario, const Partition& partition, const Results& results,
                        const std::optional<std::string>& hint);

/// The text of report.html, which needs no other file.
std::string report_page(std::string_view data);

}  // namespace dsb::cli
