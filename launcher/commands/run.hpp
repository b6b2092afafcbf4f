#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "commands/options.hpp"

namespace dsb::launcher {

/// The arguments of `dsb run`, as typed. An empty text is an option that was not given.
struct RunOptions {
  ScenarioOptions scenario;
  std::optional<std::uint32_t> federates;
  std::string sync = "auto";
  std::string transport = "shm";
  std::optional<std::uint32_t> null_frequency;
  std::string recording;

  std::string out;
  bool json = false;
  std::vector<std::string> captures;
  std::vector<std::string> by_hand;

  std::vector<std::string> only;
  std::string master;
  std::string listen;
  std::string token_file;
  std::string join_timeout;
  std::string network_timeout;
  bool no_encryption = false;

  /// For a run of a sweep: the digest that its provenance must have. Such a run writes no report.html.
  std::optional<std::string> sweep_digest;
};

/// Throws schemas::InputError or RunError.
void run_command(const RunOptions& options);

}  // namespace dsb::launcher
