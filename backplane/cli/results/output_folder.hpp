#pragma once

#include <filesystem>
#include <optional>

#include "results/atomic_file.hpp"
#include "results/results.hpp"
#include "schemas/scenario.hpp"

namespace dsb::cli {

/// Makes a folder and its parents. Throws model::InputError.
void make_folder(const std::filesystem::path& folder);

/// The files of `--out`. They are opened before the run, so that a folder which cannot take them costs no simulation.
class OutputFolder {
 public:
  /// Throws model::InputError, also if the results would replace a file that is not an earlier run's.
  explicit OutputFolder(const std::filesystem::path& folder);

  void write(const model::Scenario& scenario, const Results& results);

 private:
  std::optional<AtomicFile> results_;
  std::optional<AtomicFile> flows_;
};

}  // namespace dsb::cli
