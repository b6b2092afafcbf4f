#include "commands/run_settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <sstream>

#include "backplane/run_setup.hpp"
#include "base/process.hpp"
#include "base/processors.hpp"
#include "console/messages.hpp"
#include "launch/programs.hpp"
#include "schemas/input_error.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::launcher {
namespace {

/// Switches for benchmarks and tests. They change no result, and are no part of the command line's contract.
void apply_experiments(base::Config& config) {
  constexpr const char* name = "DSB_EXPERIMENT";
  constexpr std::string_view jitter = "jitter=";
  std::istringstream words(base::environment_variable(name));
  for (std::string word; std::getline(words, word, ',');) {
    if (word == "no-fast-path") {
      config.fast_path = false;
    } else if (word == "no-nlbts") {
      config.nlbts = false;
    } else if (word.starts_with(jitter) && word != jitter) {
      config.jitter = *positive_time(name, word.substr(jitter.size()));
    } else {
      throw schemas::InputError(
          fmt::format("{}: {} is none of no-fast-path, no-nlbts and jitter=TIME", name, schemas::quote(word)));
    }
  }
}

MpiPlace required_mpi_place(const RunOptions& options) {
  if (!backplane::has_mpi()) {
    throw schemas::InputError(
        "--transport mpi: this dsb was built without MPI; install Open MPI or MPICH (on Debian: apt-get install "
        "libopenmpi-dev) and build dsb again with -Dmpi=enabled");
  }
  const std::optional<MpiPlace> place = find_mpi_place();
  if (!place) {
    throw schemas::InputError(
        "--transport mpi: start it with mpirun or srun, as in: mpirun -n 4 dsb run SCENARIO --transport mpi");
  }
  if (!options.only.empty() || !options.master.empty() || !options.listen.empty() || !options.token_file.empty()) {
    throw schemas::InputError(
        "--transport mpi: mpirun places the federates; drop --only, --master, --listen and --token-file");
  }
  if (options.federates && *options.federates != place->size) {
    throw schemas::InputError(
        fmt::format("-n: {} differs from the {} that mpirun started; drop -n", *options.federates, place->size));
  }
  return *place;
}

std::string shared_token(const RunOptions& options) {
  constexpr std::size_t shortest = 16;
  constexpr std::string_view advice = "make one with: (umask 077; head -c 32 /dev/urandom | base64 > token)";
  const bool in_file = !options.token_file.empty();
  const std::string text =
      in_file ? schemas::read_text(options.token_file) : base::environment_variable(token_variable);
  const std::string_view token = schemas::trim(text);
  if (token.size() >= shortest) return std::string(token);
  if (token.empty() && !in_file) {
    throw schemas::InputError(
        fmt::format("--only: all launchers need the same token, from --token-file or {}; {}", token_variable, advice));
  }
  throw schemas::InputError(fmt::format("{}: a token needs at least {} characters; {}",
                                        in_file ? options.token_file : token_variable, shortest, advice));
}

void check_master(const std::string& master) {
  if (backplane::is_host_and_port(master)) return;
  throw schemas::InputError(fmt::format("--master: {} is not HOST:PORT with a port from 1 to 65535, such as node1:7400",
                                        schemas::quote(master)));
}

base::Rank rank_named(std::string_view option, const std::string& word, const Partition& partition) {
  std::vector<std::string_view> names;
  std::string listing;
  for (const PlannedFederate& federate : partition.federates) {
    if (federate.name == word) return static_cast<base::Rank>(names.size());
    listing += fmt::format("{}{} {}", names.empty() ? "" : ", ", names.size(), schemas::quote(federate.name));
    names.push_back(federate.name);
  }
  if (const std::optional<std::uint32_t> rank = schemas::parse_whole_number<std::uint32_t>(word);
      rank && *rank < names.size())
    return *rank;
  throw schemas::InputError(
      fmt::format("{}: this run has no federate {}; it has {}", option, schemas::quote(word), listing));
}

/// Gives every MPI process a federate, if need be one without nodes: all must take part.
void fit_to_mpi(Partition& partition, const MpiPlace& place) {
  std::vector<PlannedFederate>& federates = partition.federates;
  if (federates.size() > place.size) {
    throw schemas::InputError(fmt::format("the scenario needs {0} federates, and mpirun started {1}; use mpirun -n {0}",
                                          federates.size(), place.size));
  }
  if (federates.size() == place.size) return;
  partition.notes.push_back(
      fmt::format("{} of the {} MPI processes will be idle", place.size - federates.size(), place.size));
  while (federates.size() < place.size) {
    PlannedFederate idle;
    idle.name = fmt::format("idle-{}", federates.size());
    const auto has_name = [&](const PlannedFederate& other) { return other.name == idle.name; };
    while (std::any_of(federates.begin(), federates.end(), has_name)) idle.name += '_';
    federates.push_back(idle);
  }
}

}  // namespace

RunSettings settle(const RunOptions& options) {
  RunSettings settings;
  base::Config& config = settings.config;
  config.sync = base::sync_named(options.sync).value();
  config.transport = base::transport_named(options.transport).value();
  config.master = options.master;
  config.listen = options.listen;
  config.encrypt = !options.no_encryption;
  if (!options.by_hand.empty()) config.join_timeout = std::chrono::days(365);
  if (const auto time = positive_time("--join-timeout", options.join_timeout)) config.join_timeout = *time;
  if (const auto time = positive_time("--network-timeout", options.network_timeout)) config.network_timeout = *time;
  // Outside simulators run in another folder.
  if (!options.recording.empty()) config.recording = std::filesystem::absolute(options.recording);
  apply_experiments(config);

  if (config.transport == base::TransportKind::mpi) {
    settings.mpi = required_mpi_place(options);
    return settings;
  }
  if (const std::optional<MpiPlace> place = find_mpi_place(); place && place->rank == 1 && options.only.empty()) {
    tell("warning",
         fmt::format("each of the {} processes runs the whole scenario; to share one run, add --transport mpi",
                     place->size));
  }
  if (!options.master.empty()) check_master(options.master);
  if (!options.only.empty() && (options.master.empty() || !options.federates)) {
    throw schemas::InputError("--only: give all launchers the same -n and --master HOST:PORT");
  }
  if (!options.only.empty() || !options.token_file.empty()) config.token = shared_token(options);
  return settings;
}

Partition partition_for_run(const model::Scenario& scenario, const RunOptions& options, const RunSettings& settings) {
  if (settings.mpi) {
    Partition cut = partition(scenario, settings.mpi->size);
    fit_to_mpi(cut, *settings.mpi);
    return cut;
  }
  if (options.federates) return partition(scenario, *options.federates);
  // Each engine with a host waits for the application, so only more work than most scripts have pays for a split.
  if (options.scenario.overrides.caller) return partition(scenario, 1, FieldSplit::if_faster);
  // A recording replays only on its own cut, which must not move when a later version has other costs.
  if (!options.recording.empty()) return partition(scenario, base::usable_processors(), FieldSplit::if_faster);
  return fastest_partition(scenario, base::processor_capacity());
}

std::vector<base::Rank> own_ranks(const RunOptions& options, const RunSettings& settings, const Partition& partition) {
  if (settings.mpi) return {settings.mpi->rank};
  std::set<base::Rank> ranks;
  for (const std::string& word : options.only) ranks.insert(rank_named("--only", word, partition));
  return {ranks.begin(), ranks.end()};
}

std::vector<base::Rank> ranks_by_hand(const RunOptions& options, const Partition& partition) {
  std::vector<base::Rank> ranks;
  ranks.reserve(options.by_hand.size());
  for (const std::string& word : options.by_hand) ranks.push_back(rank_named("--by-hand", word, partition));
  return ranks;
}

}  // namespace dsb::launcher
