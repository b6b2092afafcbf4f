#include "commands/check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <thread>

#include "backplane/consensus.hpp"
#include "console/consensus_table.hpp"
#include "console/messages.hpp"
#include "console/units.hpp"
#include "launch/handover.hpp"
#include "launch/programs.hpp"
#include "reader/load_scenario.hpp"
#include "results/run_error.hpp"
#include "routing/routing.hpp"
#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"
#include "topology/source.hpp"

namespace dsb::launcher {
namespace {

struct ScenarioFile {
  std::string path;
  std::string bytes;  ///< Kept, because a pipe cannot be read twice.
};

struct CheckedFiles {
  std::vector<backplane::Manifest> manifests;
  std::vector<ScenarioFile> scenarios;
};

/// Two versions of one simulator's manifest must be told apart in the table.
void add_manifest(std::vector<backplane::Manifest>& manifests, backplane::Manifest manifest, const std::string& path) {
  const auto is_namesake = [&](const backplane::Manifest& other) { return other.simulator == manifest.simulator; };
  const std::string name = manifest.simulator;
  // Messages cut long names short, so the folder, which is rarely what differs, is left out.
  const std::string file = std::filesystem::path(path).filename();
  for (int copy = 1; std::any_of(manifests.begin(), manifests.end(), is_namesake); ++copy) {
    manifest.simulator = copy == 1 ? fmt::format("{} ({})", name, file) : fmt::format("{} ({}, {})", name, file, copy);
  }
  manifests.push_back(std::move(manifest));
}

CheckedFiles read_files(const std::vector<std::string>& paths) {
  CheckedFiles files;
  std::string problems;
  for (const std::string& path : paths) {
    try {
      std::string bytes = schemas::read_bytes(path);
      if (topology::Source(bytes, path).kind.format != topology::Format::json) {
        files.scenarios.push_back({path, std::move(bytes)});
        continue;
      }
      const schemas::JsonDocument document(bytes, path);
      if (document.root().contains("simulator") || document.root().contains("protocols")) {
        add_manifest(files.manifests, backplane::read_manifest(document), path);
      } else {
        files.scenarios.push_back({path, std::move(bytes)});
      }
    } catch (const schemas::InputError& error) {
      problems += fmt::format("{}\n", error.what());
    }
  }
  if (!problems.empty()) throw schemas::InputError(problems);
  return files;
}

/// Starts the federate's program only to have it write its registration.
backplane::Manifest ask_for_manifest(const model::Scenario& scenario, const Partition& cut,
                                     const base::Config& config) {
  const PlannedFederate& federate = cut.federates[config.rank];
  const std::string who = fmt::format("{}: federate {}", scenario.file, schemas::quote(federate.name));
  const Descriptor file = memory_file("dsb-manifest");
  Handover handover = hand_over(scenario, cut, config, federate_command(scenario, federate), -1);
  handover.command.environment[backplane::manifest_variable] = shared_path_of(file);

  Children children;
  const pid_t process = children.start(handover.command);
  const auto deadline = std::chrono::steady_clock::now() + config.join_timeout;
  std::optional<Exit> exit;
  while (!(exit = children.reap()) || exit->process != process) {
    if (std::chrono::steady_clock::now() > deadline) {
      throw RunError(fmt::format("{} did not register within {}", who, duration_text(config.join_timeout.count())));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  std::string bytes = schemas::read_bytes(shared_path_of(file));
  if (bytes.empty()) {
    const std::string text = fmt::format("{} {} before it completed its registration", who, exit->describe());
    if (exit->refused()) throw schemas::InputError(text);
    throw RunError(text);
  }
  backplane::Manifest manifest = backplane::read_manifest(schemas::JsonDocument(std::move(bytes), who));
  manifest.simulator = federate.name;
  return manifest;
}

std::vector<backplane::Manifest> manifests_of(const ScenarioFile& file, const CheckOptions& options) {
  const reader::Overrides& overrides = options.overrides;
  model::Scenario scenario = reader::parse_scenario(file.bytes, file.path, overrides);
  routing::assign_routes(scenario);
  for (const std::string& note : scenario.notes) tell("note", note);
  // The fewest federates: more would only repeat an engine's registration.
  const Partition cut = partition(scenario, 1);

  base::Config config;
  config.names.clear();
  for (const PlannedFederate& federate : cut.federates) config.names.push_back(federate.name);
  config.stop = scenario.network.stop;
  std::vector<backplane::Manifest> manifests;
  for (; config.rank < cut.federates.size(); ++config.rank) {
    // An application without a command is some program that starts the run itself.
    const PlannedFederate& federate = cut.federates[config.rank];
    if (!federate.is_application || !federate.command.empty())
      manifests.push_back(ask_for_manifest(scenario, cut, config));
  }
  if (!options.json) {
    const model::Network& network = scenario.network;
    print(fmt::format("{}: {}, {}, {}, {}\n\n", schemas::printable(file.path), counted(network.nodes.size(), "node"),
                      counted(network.links.size(), "link"), counted(network.cells.size(), "cell"),
                      counted(network.flows.size(), "flow")));
  }
  return manifests;
}

bool print_consensus(const std::vector<backplane::Manifest>& manifests, bool json) {
  const backplane::Consensus consensus = backplane::reach_consensus(manifests);
  print(json ? backplane::consensus_json(consensus) : consensus_table(consensus));
  if (consensus.errors.empty()) return true;
  std::string errors = "the registrations conflict";
  for (const std::string& error : consensus.errors) errors += "\n  " + error;
  tell("error", errors);
  return false;
}

}  // namespace

bool check_command(const CheckOptions& options) {
  const CheckedFiles files = read_files(options.files);
  if (files.scenarios.empty()) {
    if (!options.overrides.settings.empty() || !options.overrides.engine.empty() || options.overrides.seed) {
      throw schemas::InputError("--set, --engine and --seed change a scenario, and these files are all manifests");
    }
    return print_consensus(files.manifests, options.json);
  }
  if (options.json && files.scenarios.size() > 1) {
    throw schemas::InputError("--json prints one consensus; check one scenario at a time");
  }
  bool agreed = true;
  for (const ScenarioFile& file : files.scenarios) {
    if (&file != &files.scenarios.front()) print("\n");
    std::vector<backplane::Manifest> manifests = manifests_of(file, options);
    for (const backplane::Manifest& manifest : files.manifests) add_manifest(manifests, manifest, "manifest");
    agreed = print_consensus(manifests, options.json) && agreed;
  }
  return agreed;
}

}  // namespace dsb::launcher
