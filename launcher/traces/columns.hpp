#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/scenario.hpp"
#include "traces/intervals.hpp"

/// What the files and the plots show of a trace.
namespace dsb::launcher {

struct TraceTable {
  model::Trace::Kind kind;
  std::string_view file;
  std::string_view subject_columns;
  std::vector<std::string_view> measures;
};

/// In the order of `model::Trace::Kind`.
const std::array<TraceTable, 3>& trace_tables();

/// In the order of the table's `measures`. One that is not known, or does not apply, is empty.
using Measures = std::array<std::optional<double>, 6>;
Measures measures_of(const model::Scenario& scenario, const TraceInterval& interval);

/// The nodes that a link's or a flow's trace leads from and to.
std::array<model::NodeIndex, 2> ends_of(const model::Network& network, const model::Trace& trace);
const model::Cell& cell_of(const model::Network& network, const model::Trace& trace);
/// As in `flow 3 from "a" to "b"`.
std::string title_of(const model::Scenario& scenario, const model::Trace& trace);

}  // namespace dsb::launcher
