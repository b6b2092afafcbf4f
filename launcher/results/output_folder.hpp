#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "model/scenario.hpp"
#include "results/atomic_file.hpp"
#include "results/results.hpp"
#include "traces/trace_files.hpp"

namespace dsb::launcher {

/// The files of `--out`. They are opened before the run, so that a folder which cannot take them costs no simulation.
class OutputFolder {
 public:
  /// Throws schemas::InputError, also if the results would replace a file that is not an earlier run's.
  OutputFolder(const std::filesystem::path& folder, const model::Network& network, bool with_page);

  /// `report` is what `report_data` gave, and `provenance` what `provenance_json` gave.
  void write(const model::Scenario& scenario, const Results& results, std::string_view report,
             std::string_view provenance);

 private:
  std::optional<AtomicFile> results_;
  std::optional<AtomicFile> provenance_;
  std::optional<AtomicFile> flows_;
  std::optional<AtomicFile> slowdowns_;
  std::optional<AtomicFile> link_totals_;
  std::optional<TraceFiles> traces_;
  std::optional<AtomicFile> messages_;
  std::filesystem::path messages_path_;
  std::optional<AtomicFile> report_data_;
  std::optional<AtomicFile> report_page_;
};

}  // namespace dsb::launcher
