#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "model/scenario.hpp"
#include "results/atomic_file.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

/// The CSV files of the traces, one for each kind that the scenario has.
class TraceFiles {
 public:
  /// Throws schemas::InputError if a file would replace one that is not an earlier run's, or std::system_error.
  TraceFiles(std::filesystem::path folder, const model::Network& network);

  /// Returns the files, to be committed.
  std::vector<AtomicFile*> write(const model::Scenario& scenario, const Results& results);

  /// An earlier run's files of other kinds would pass for this one's.
  void remove_stale() const;

 private:
  std::filesystem::path folder_;
  std::array<std::optional<AtomicFile>, 3> files_;
  std::optional<AtomicFile> journeys_;
};

/// If the limit on rows has ended a trace early.
std::optional<std::string> cut_traces_note(const model::Scenario& scenario, const Results& results);

}  // namespace dsb::launcher
