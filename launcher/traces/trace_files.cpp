#include "traces/trace_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "results/csv_tables.hpp"
#include "results/own_files.hpp"
#include "schemas/wording.hpp"
#include "traces/columns.hpp"
#include "traces/journey_text.hpp"

namespace dsb::launcher {
namespace {

std::string header_of(const TraceTable& table) {
  return fmt::format("time_s,{},{}\n", table.subject_columns, fmt::join(table.measures, ","));
}

std::string subject_fields(const model::Scenario& scenario, const model::Trace& trace) {
  if (trace.kind == model::Trace::Kind::cell) return csv_text(cell_of(scenario.network, trace).name);
  const auto [from, to] = ends_of(scenario.network, trace);
  return fmt::format("{},{},{}", trace.subject / 2, csv_text(scenario.node_names[from]),
                     csv_text(scenario.node_names[to]));
}

/// A whole number never has an exponent.
void append_measure(std::string& row, double value) {
  if (value == std::floor(value) && value < 1e18) {
    row += fmt::format_int(static_cast<std::int64_t>(value)).c_str();
  } else {
    fmt::format_to(std::back_inserter(row), "{}", value);
  }
}

}  // namespace

TraceFiles::TraceFiles(std::filesystem::path folder, const model::Network& network) : folder_(std::move(folder)) {
  for (std::size_t kind = 0; kind < files_.size(); ++kind) {
    const TraceTable& table = trace_tables()[kind];
    if (std::ranges::count(network.traces, table.kind, &model::Trace::kind) == 0) continue;
    refuse_to_replace_foreign(folder_ / table.file, header_of(table));
    files_[kind].emplace(folder_ / table.file).write(header_of(table));
  }
  if (std::ranges::count(network.traces, model::Trace::Kind::packet, &model::Trace::kind) == 0) return;
  refuse_to_replace_foreign(folder_ / journeys_file, journeys_header);
  journeys_.emplace(folder_ / journeys_file).write(journeys_header);
}

std::vector<AtomicFile*> TraceFiles::write(const model::Scenario& scenario, const Results& results) {
  std::vector<AtomicFile*> written;
  for (std::optional<AtomicFile>& file : files_) {
    if (file) written.push_back(&*file);
  }
  if (journeys_) {
    journeys_->write(journeys_rows(scenario, results));
    written.push_back(&*journeys_);
  }
  std::vector<std::string> subjects;
  subjects.reserve(scenario.network.traces.size());
  for (const model::Trace& trace : scenario.network.traces) subjects.push_back(subject_fields(scenario, trace));
  std::string row;
  for_each_interval(scenario.network, results, [&](const TraceInterval& interval) {
    const auto kind = static_cast<std::size_t>(scenario.network.traces[interval.trace].kind);
    const Measures measures = measures_of(scenario, interval);
    row.assign(schemas::exact_seconds(interval.end)).append(1, ',').append(subjects[interval.trace]);
    for (std::size_t place = 0; place < trace_tables()[kind].measures.size(); ++place) {
      row += ',';
      if (measures[place]) append_measure(row, *measures[place]);
    }
    files_[kind]->write(row += '\n');
  });
  return written;
}

void TraceFiles::remove_stale() const {
  for (std::size_t kind = 0; kind < files_.size(); ++kind) {
    const TraceTable& table = trace_tables()[kind];
    if (!files_[kind]) remove_if_marked(folder_ / table.file, header_of(table));
  }
  if (!journeys_) remove_if_marked(folder_ / journeys_file, journeys_header);
}

std::optional<std::string> cut_traces_note(const model::Scenario& scenario, const Results& results) {
  const auto is_cut = [&](const model::Trace& trace) {
    return trace.is_cut_short && trace.stop <= end_of_subject(trace, results);
  };
  const std::vector<model::Trace>& traces = scenario.network.traces;
  const auto first = std::ranges::find_if(traces, is_cut);
  if (first == traces.end()) return std::nullopt;
  const auto others = std::ranges::count_if(traces, is_cut) - 1;
  return fmt::format(R"(the trace of {} ends early, at {} s{}: that is its share of the rows; raise its "every")",
                     title_of(scenario, *first), schemas::exact_seconds(first->stop),
                     others == 0 ? "" : fmt::format(", as do {} more", schemas::grouped(others)));
}

}  // namespace dsb::launcher
