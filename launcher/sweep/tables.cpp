#include "sweep/tables.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "sweep/statistics.hpp"

namespace dsb::launcher {
namespace {

void flatten(const Json& object, const std::string& prefix, Json& numbers) {
  for (const auto& [key, value] : object.items()) {
    if (value.is_object()) flatten(value, prefix + key + '.', numbers);
    if (value.is_number()) numbers[prefix + key] = value;
  }
}

/// Each number of results.json, by its path. That file gives the times of no flows as 0, which would drag a mean down.
Json numbers_of(const Json& results) {
  constexpr std::array<std::pair<const char*, std::string_view>, 3> counts{
      {{"flows.completed", "flows.completion_s."},
       {"flows.slowdown.flows", "flows.slowdown."},
       {"messages.delivered", "messages.latency_s."}}};
  Json numbers = Json::object();
  if (results.is_null()) return numbers;
  flatten(results, "", numbers);
  numbers.erase("version");
  for (const auto& [count, prefix] : counts) {
    if (numbers.value(count, 1.0) != 0) continue;
    for (const auto& item : numbers.items()) {
      if (item.key().starts_with(prefix) && item.key() != count) item.value() = nullptr;
    }
  }
  return numbers;
}

/// Some runs have results that others lack.
std::vector<std::string> result_names(const std::vector<Json>& numbers) {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const Json& run : numbers) {
    for (const auto& item : run.items()) {
      if (seen.insert(item.key()).second) names.push_back(item.key());
    }
  }
  std::ranges::stable_partition(names, [](const std::string& name) { return !name.starts_with("performance."); });
  return names;
}

Json summary_row(const Combination& combination, const std::string& result, const std::vector<double>& samples) {
  Json row = combination.values;
  row["result"] = result;
  row["n"] = samples.size();
  for (const char* key : {"mean", "sd", "ci_low", "ci_high"}) row[key] = nullptr;
  if (samples.empty()) return row;
  const Estimate estimate = estimate_mean(samples);
  row["mean"] = estimate.mean;
  if (!estimate.half_width) return row;
  row["sd"] = *estimate.deviation;
  row["ci_low"] = estimate.mean - *estimate.half_width;
  row["ci_high"] = estimate.mean + *estimate.half_width;
  return row;
}

Json summarise(const Grid& grid, const std::vector<std::string>& names, const Json& runs) {
  Json summary = Json::array();
  for (std::size_t first = 0; first < grid.runs(); first += grid.seeds) {
    for (const std::string& name : names) {
      std::vector<double> samples;
      for (std::size_t run = first; run < first + grid.seeds; ++run) {
        if (const Json& value = runs[run][name]; value.is_number()) samples.push_back(value.get<double>());
      }
      summary.push_back(summary_row(grid.combination_of(first), name, samples));
    }
  }
  return summary;
}

/// Each text once, with how many runs gave it, and the first of them.
Json gather_notes(const std::vector<Outcome>& outcomes) {
  Json notes = Json::array();
  std::map<std::string, std::pair<std::size_t, std::size_t>> places_and_counts;
  for (std::size_t run = 0; run < outcomes.size(); ++run) {
    for (const std::string& text : outcomes[run].notes) {
      auto& [place, count] = places_and_counts.try_emplace(text, notes.size(), 0).first->second;
      if (count == 0) notes.push_back({{"text", text}, {"first_run", run}});
      notes[place]["runs"] = ++count;
    }
  }
  return notes;
}

}  // namespace

Json tabulate(const SweepOptions& options, const Grid& grid, std::vector<Outcome> outcomes) {
  std::vector<Json> numbers;
  numbers.reserve(outcomes.size());
  for (const Outcome& outcome : outcomes) numbers.push_back(numbers_of(outcome.results));
  const std::vector<std::string> names = result_names(numbers);
  Json runs = Json::array();
  for (std::size_t run = 0; run < outcomes.size(); ++run) {
    const Json results = std::move(outcomes[run].results);
    const Json values = std::move(numbers[run]);
    const bool failed = results.is_null();
    Json row{{"run", run}};
    row.update(grid.combination_of(run).values);
    row["seed"] = grid.seed_of(run);
    row["status"] = failed ? "failed" : "ok";
    row["fingerprint"] = failed ? Json() : results["fingerprint"];
    for (const std::string& name : names) row[name] = values.contains(name) ? values[name] : Json();
    row["folder"] = options.out.empty() ? Json() : Json(grid.folder_of(run));
    row["error"] = failed ? Json(outcomes[run].error) : Json();
    runs.push_back(std::move(row));
  }
  const reader::Overrides& fixed = options.scenario.overrides;
  Json sweep{{"$format", sweep_mark},
             {"version", 1},
             {"dsb", dsb_version()},
             {"scenario", options.scenario.file},
             {"settings", fixed.settings},
             {"engine", fixed.engine.empty() ? Json() : Json(fixed.engine)},
             {"vary", grid.columns},
             {"seeds", grid.seeds},
             {"notes", gather_notes(outcomes)},
             {"summary", nullptr},
             {"runs", nullptr}};
  sweep["summary"] = summarise(grid, names, runs);
  sweep["runs"] = std::move(runs);
  return sweep;
}

}  // namespace dsb::launcher
