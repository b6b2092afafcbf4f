#include "sweep/outputs.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <list>

#include "console/table.hpp"
#include "console/units.hpp"
#include "report/report.hpp"
#include "results/atomic_file.hpp"
#include "results/csv_tables.hpp"
#include "results/own_files.hpp"
#include "sweep/page.hpp"
#include "sweep/tables.hpp"

namespace dsb::launcher {
namespace {

std::string compact(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

std::string csv_cell(const Json& value) {
  if (value.is_null()) return "";
  return value.is_string() ? csv_text(value.get_ref<const std::string&>()) : value.dump();
}

std::string csv_table(const Json& rows) {
  std::string text;
  for (const auto& item : rows.front().items()) text += csv_text(item.key()) + ',';
  text.back() = '\n';
  for (const Json& row : rows) {
    for (const Json& value : row) text += csv_cell(value) + ',';
    text.back() = '\n';
  }
  return text;
}

/// The page draws the means, and needs of the runs only their number and the failures.
std::string page_data(const Json& sweep) {
  Json data;
  for (const auto& [key, value] : sweep.items()) {
    if (key != "runs") data[key] = value;
  }
  data["run_count"] = sweep["runs"].size();
  Json failures = Json::array();
  for (const Json& run : sweep["runs"]) {
    if (run["error"].is_null()) continue;
    Json failure{{"run", run["run"]}, {"seed", run["seed"]}, {"error", run["error"]}};
    for (const Json& column : sweep["vary"]) failure[column.get<std::string>()] = run[column.get<std::string>()];
    failures.push_back(std::move(failure));
  }
  data["failures"] = std::move(failures);
  return compact(data);
}

std::string count_text(double count) {
  return count >= 1000 ? grouped(static_cast<std::uint64_t>(std::llround(count))) : fmt::format("{:.4g}", count);
}

std::string estimate_text(const Json& row, bool is_time) {
  if (row["mean"].is_null()) return "-";
  const auto text = is_time ? duration_text : count_text;
  const double mean = row["mean"].get<double>();
  if (row["sd"].is_null() || row["sd"].get<double>() == 0) return text(mean);
  return fmt::format("{} ± {}", text(mean), text(row["ci_high"].get<double>() - mean));
}

}  // namespace

std::string sweep_json(const Json& sweep) { return sweep.dump(1, ' ', false, Json::error_handler_t::replace) + '\n'; }

std::string sweep_table(const Grid& grid, const Json& sweep) {
  constexpr std::array<std::pair<const char*, const char*>, 5> shown{{{"flows.completed", "flows completed"},
                                                                      {"flows.completion_s.mean", "mean completion"},
                                                                      {"messages.delivered", "messages delivered"},
                                                                      {"messages.latency_s.mean", "mean latency"},
                                                                      {"packets.dropped", "packets dropped"}}};
  std::vector<TableRow> rows{grid.columns};
  rows.front().emplace_back("runs");
  for (std::size_t first = 0; first < grid.runs(); first += grid.seeds) {
    TableRow& row = rows.emplace_back();
    for (const Json& value : grid.combination_of(first).values) {
      row.push_back(value.is_string() ? value.get<std::string>() : value.dump());
    }
    std::size_t succeeded = 0;
    for (std::size_t run = first; run < first + grid.seeds; ++run) succeeded += sweep["runs"][run]["error"].is_null();
    row.push_back(grouped(succeeded) + (succeeded == grid.seeds ? "" : " of " + grouped(grid.seeds)));
  }
  for (const auto& [result, heading] : shown) {
    std::size_t line = 0;
    for (const Json& row : sweep["summary"]) {
      if (row["result"].get_ref<const std::string&>() != result) continue;
      if (line == 0) rows.front().emplace_back(heading);
      rows[++line].push_back(estimate_text(row, std::string_view(result).ends_with("_s.mean")));
    }
  }
  const char* const caption = "\nMeans over the seeds, ± half of their 95% confidence interval where runs differ.\n";
  return table_text(rows, grid.columns.size()) + (grid.seeds > 1 ? caption : "");
}

void check_sweep_folder(const std::filesystem::path& folder) {
  refuse_to_replace_foreign(folder / "sweep.json", sweep_mark);
  refuse_to_replace_foreign(folder / "sweep.html", sweep_mark);
  // The headers of the tables are the user's keys, so sweep.json vouches for them.
  if (std::filesystem::exists(folder / "sweep.json")) return;
  for (const char* name : {"sweep.csv", "summary.csv"}) refuse_to_replace_foreign(folder / name, sweep_mark);
}

void write_sweep(const std::filesystem::path& folder, const Json& sweep) {
  std::list<AtomicFile> files;
  const auto add = [&](const char* name, const std::string& text) { files.emplace_back(folder / name).write(text); };
  add("sweep.json", sweep_json(sweep));
  add("sweep.csv", csv_table(sweep["runs"]));
  add("summary.csv", sweep["summary"].empty() ? "result,n,mean,sd,ci_low,ci_high\n" : csv_table(sweep["summary"]));
  add("sweep.html", page_with_data(sweep_page_before_data, page_data(sweep), sweep_page_after_data));
  // All are safely on disk before any replaces an earlier sweep's.
  for (AtomicFile& file : files) file.store();
  for (AtomicFile& file : files) file.commit();
}

}  // namespace dsb::launcher
