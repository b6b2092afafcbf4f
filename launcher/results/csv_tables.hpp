#pragma once

#include <string>
#include <string_view>

#include "model/scenario.hpp"
#include "results/atomic_file.hpp"
#include "results/results.hpp"

/// A run's totals as CSV.
namespace dsb::launcher {

/// Quoted as in RFC 4180. An apostrophe keeps a spreadsheet from taking the text for a formula.
std::string csv_text(std::string_view text);

inline constexpr std::string_view flows_header =
    "flow,from,to,protocol,bytes,start_s,bytes_delivered,completion_s,retransmissions,radio_retries";
inline constexpr std::string_view slowdowns_header = "flow,bytes,completion_s,alone_s,slowdown";
inline constexpr std::string_view link_totals_header = "link,from,to,rate_bps,packets,bytes,drops";
inline constexpr std::string_view messages_header = "application,message,from,to,transport,bytes,sent_s,fate,latency_s";

void write_flows(AtomicFile& file, const model::Scenario& scenario, const Results& results);
void write_slowdowns(AtomicFile& file, const model::Scenario& scenario, const Results& results);
void write_link_totals(AtomicFile& file, const model::Scenario& scenario, const Results& results);
void write_messages(AtomicFile& file, const model::Scenario& scenario, const Results& results);

}  // namespace dsb::launcher
