#pragma once

#include <string>
#include <string_view>

#include "model/scenario.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

inline constexpr std::string_view journeys_file = "trace_packets.csv";
inline constexpr std::string_view journeys_header =
    "flow,direction,federate,event,from,to,time_s,protocol,item,fate,value\n";

/// For the terminal.
std::string journeys_text(const model::Scenario& scenario, const Results& results);

/// What follows `journeys_header`.
std::string journeys_rows(const model::Scenario& scenario, const Results& results);

}  // namespace dsb::launcher
