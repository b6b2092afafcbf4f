#include "results/output_folder.hpp"

#include <fmt/core.h>

#include <string_view>

#include "report/report.hpp"
#include "results/csv_tables.hpp"
#include "results/own_files.hpp"
#include "results/provenance.hpp"
#include "schemas/input_error.hpp"

namespace dsb::launcher {

OutputFolder::OutputFolder(const std::filesystem::path& folder, const model::Network& network, bool with_page)
    : messages_path_(folder / "messages.csv") {
  make_folder(folder);
  const bool with_messages = !network.messaging.hosts.empty();
  if (with_messages) refuse_to_replace_foreign(messages_path_, messages_header);
  refuse_to_replace_foreign(folder / "results.json", "\"fingerprint\"");
  refuse_to_replace_foreign(folder / "flows.csv", "bytes_delivered");
  refuse_to_replace_foreign(folder / "slowdowns.csv", slowdowns_header);
  refuse_to_replace_foreign(folder / "link_totals.csv", link_totals_header);
  refuse_to_replace_foreign(folder / "provenance.json", provenance_mark);
  refuse_to_replace_foreign(folder / "report.json", report_mark);
  refuse_to_replace_foreign(folder / "report.html", report_mark);
  try {
    report_data_.emplace(folder / "report.json");
    if (with_page) report_page_.emplace(folder / "report.html");
    provenance_.emplace(folder / "provenance.json");
    results_.emplace(folder / "results.json");
    flows_.emplace(folder / "flows.csv");
    slowdowns_.emplace(folder / "slowdowns.csv");
    link_totals_.emplace(folder / "link_totals.csv");
    traces_.emplace(folder, network);
    if (with_messages) messages_.emplace(messages_path_);
  } catch (const std::system_error& error) {
    throw schemas::InputError(fmt::format("--out: {}", error.what()));
  }
}

void OutputFolder::write(const model::Scenario& scenario, const Results& results, std::string_view report,
                         std::string_view provenance) {
  write_flows(*flows_, scenario, results);
  write_slowdowns(*slowdowns_, scenario, results);
  write_link_totals(*link_totals_, scenario, results);
  std::vector<AtomicFile*> files = traces_->write(scenario, results);
  if (messages_) write_messages(*messages_, scenario, results);
  results_->write(results_json(results));
  report_data_->write(report);
  if (report_page_) report_page_->write(report_page(report));
  provenance_->write(provenance);
  // All are safely on disk before any replaces an earlier run's. results.json comes last, so it vouches for the rest.
  files.insert(files.end(), {&*flows_, &*slowdowns_, &*link_totals_, &*report_data_, &*provenance_, &*results_});
  if (report_page_) files.insert(files.begin(), &*report_page_);
  if (messages_) files.insert(files.begin(), &*messages_);
  for (AtomicFile* const file : files) file->store();
  for (AtomicFile* const file : files) file->commit();
  // An earlier run's would pass for this one's.
  if (!messages_) remove_if_marked(messages_path_, messages_header);
  traces_->remove_stale();
}

}  // namespace dsb::launcher
