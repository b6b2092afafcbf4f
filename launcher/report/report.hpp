#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "model/scenario.hpp"
#include "partition/partition.hpp"
#include "reader/load_scenario.hpp"
#include "results/results.hpp"
#include "schemas/json_document.hpp"

/// report.html, and report.json, from which it is drawn.
namespace dsb::launcher {

/// Stands near the start of both files, and tells them from a user's own of the same name.
inline constexpr std::string_view report_mark = "dsb-report";

/// What a run says after its summary.
struct Remarks {
  std::optional<std::string> note;
  std::optional<std::string> hint;
};

/// The text of report.json. Its size does not grow with the network.
std::string report_data(const model::Scenario& scenario, const reader::Overrides& overrides, const Partition& partition,
                        const Results& results, const Remarks& remarks);

/// Throws schemas::InputError unless the page can be drawn from this report.json.
void check_report_data(const schemas::JsonDocument& data);

/// A page with JSON between its two halves.
std::string page_with_data(std::string_view before, std::string_view data, std::string_view after);

/// The text of report.html, which needs no other file.
std::string report_page(std::string_view data);

}  // namespace dsb::launcher
