#pragma once

#include <deque>
#include <filesystem>
#include <string>
#include <vector>

#include "model/scenario.hpp"
#include "results/atomic_file.hpp"

namespace dsb::launcher {

/// The nodes that `--pcap` names, ascending and each once. Throws schemas::InputError.
std::vector<model::NodeIndex> captured_nodes(const model::Scenario& scenario, const std::vector<std::string>& names);

/// The files of `--pcap`. The engines write them, and they get their names only when the run has succeeded.
class Captures {
 public:
  /// Opens a file for the node, and adds it to the scenario's captures. Throws schemas::InputError.
  void add(model::Scenario& scenario, model::NodeIndex node, const std::filesystem::path& folder);

  /// An engine knows a capture only by a path under /proc. This puts the real one in its message.
  [[nodiscard]] std::string with_their_names(std::string message) const;

  /// Returns where the files are.
  const std::vector<std::filesystem::path>& commit();

 private:
  std::deque<AtomicFile> files_;
  std::vector<std::filesystem::path> paths_;
};

}  // namespace dsb::launcher
