#include "commands/run.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>
#include <filesystem>

#include "base/processors.hpp"
#include "commands/run_settings.hpp"
#include "console/diagnosis.hpp"
#include "console/messages.hpp"
#include "console/summary.hpp"
#include "launch/caller.hpp"
#include "launch/federation.hpp"
#include "partition/run_time.hpp"
#include "report/report.hpp"
#include "results/captures.hpp"
#include "results/output_folder.hpp"
#include "results/own_files.hpp"
#include "results/slowdown.hpp"
#include "results/temporary_folder.hpp"
#include "routing/lone_flow.hpp"
#include "schemas/input_error.hpp"
#include "traces/journey_text.hpp"

namespace dsb::launcher {
namespace {

bool holds_recording(const std::string& folder) {
  std::error_code error;
  return std::filesystem::is_directory(folder, error) && !std::filesystem::is_empty(folder, error);
}

/// Runs the scenario. For the ideal protocol, it first makes the recording to replay if there is none.
std::optional<Results> record_and_run(const model::Scenario& scenario, const Partition& cut, LaunchOptions launch) {
  std::string& recording = launch.config.recording;
  std::optional<TemporaryFolder> scratch;
  if (launch.config.sync == base::SyncKind::ideal && !holds_recording(recording)) {
    if (std::ranges::any_of(cut.federates, &PlannedFederate::is_caller)) {
      throw schemas::InputError(
          "--sync ideal: a program that is in charge cannot be run twice; run once with --recording DIR, then with "
          "--sync ideal --recording DIR");
    }
    if (!launch.ranks.empty()) {
      throw schemas::InputError(
          "--sync ideal: several launchers cannot record and replay in one go; run once with --sync auto "
          "--recording DIR, then with --sync ideal --recording DIR");
    }
    if (recording.empty()) recording = scratch.emplace().path();
    make_folder(recording);
    const std::string why = scratch ? "" : recording + " holds no recording, so ";
    tell("note", why + "--sync ideal runs the scenario twice: to record it, then to replay it");
    LaunchOptions recorder = launch;
    recorder.config.sync = base::SyncKind::automatic;
    recorder.handed_over = nullptr;
    const auto began = std::chrono::steady_clock::now();
    run_federation(scenario, cut, recorder);
    launch.began += std::chrono::steady_clock::now() - began;
  } else if (!recording.empty()) {
    make_folder(recording);
  }
  return run_federation(scenario, cut, launch);
}

/// A followed packet is shown on the terminal, and the other traces only in files. Several launchers must agree on the
/// traces, though only that of federate 0 needs --out.
void do_without_trace_files(const RunOptions& options, model::Scenario& scenario, bool is_only_launcher) {
  const auto needs_file = [&](const model::Trace& trace) {
    return trace.kind != model::Trace::Kind::packet || options.json;
  };
  if (std::ranges::none_of(scenario.network.traces, needs_file)) return;
  if (!options.scenario.overrides.traces.empty() && std::ranges::all_of(scenario.network.traces, needs_file)) {
    throw schemas::InputError("--trace writes files; add --out DIR");
  }
  const std::string note = "the scenario's traces are written only with --out DIR";
  if (!scenario.expects(note)) tell("note", note);
  if (is_only_launcher && options.recording.empty()) std::erase_if(scenario.network.traces, needs_file);
}

void keep(Captures& captures) {
  for (const std::filesystem::path& path : captures.commit()) tell("note", "wrote " + path.string());
}

void present(const RunOptions& options, const model::Scenario& scenario, const Results& results,
             const Remarks& remarks) {
  print(options.json ? results_json(results) : summary_text(results) + journeys_text(scenario, results));
  if (remarks.note) tell("note", *remarks.note);
  if (remarks.hint && !has_caller()) tell("hint", *remarks.hint);
}

}  // namespace

void run_command(const RunOptions& options) {
  LaunchOptions launch;
  const RunSettings settings = settle(options);
  launch.config = settings.config;
  launch.shows_progress = !has_caller();

  Provenance provenance;
  model::Scenario scenario = prepare_scenario(options.scenario, options.out.empty() ? nullptr : &provenance);
  if (options.sweep_digest && provenance.digest() != *options.sweep_digest) {
    throw RunError("a file or a program of the scenario has changed since the sweep began; start the sweep again");
  }
  const std::vector<model::NodeIndex> captured = captured_nodes(scenario, options.captures);
  const Partition cut = partition_for_run(scenario, options, settings);
  launch.config.nulls_per_lookahead = options.null_frequency.value_or(null_frequency_for(cut.borders));
  launch.ranks = own_ranks(options, settings, cut);
  // Starting a guardian would be a fifth of the work of a small run.
  launch.with_guardian = !options.sweep_digest || !scenario.federates.empty();
  launch.by_hand = ranks_by_hand(options, cut);
  const auto starts = [&](base::Rank rank) {
    return launch.ranks.empty() || std::binary_search(launch.ranks.begin(), launch.ranks.end(), rank);
  };

  std::optional<OutputFolder> output;
  if (starts(0)) {
    for (const std::string& note : scenario.notes) tell("note", note);
    // Nobody asked for the default number of federates, so it needs no excuse.
    if ((options.federates && !options.sweep_digest) || settings.mpi) {
      for (const std::string& note : cut.notes) tell("note", note);
    }
    if (!options.out.empty()) output.emplace(options.out, scenario.network, !options.sweep_digest);
    if (!output) do_without_trace_files(options, scenario, launch.ranks.empty());
  }
  Captures captures;
  for (const model::NodeIndex node : captured) {
    if (starts(cut.owners[node])) captures.add(scenario, node, options.out);
  }
  // Before the routes are freed.
  std::vector<float> lone_completions = starts(0) ? routing::lone_completions(scenario) : std::vector<float>();
  launch.handed_over = [&] {
    scenario.network.routes = std::vector<model::Route>();
    // Only the launcher that merges the results reads the network again.
    if (!starts(0)) {
      scenario.network = {};
      scenario.node_names = {};
    }
    ::malloc_trim(0);
  };

  std::optional<Results> results;
  try {
    results = record_and_run(scenario, cut, launch);
  } catch (const RunError& error) {
    throw RunError(captures.with_their_names(error.what()));
  }
  if (!results) {
    keep(captures);
    if (!settings.mpi) tell("note", "finished; the launcher of federate 0 has the results");
    return;
  }
  add_slowdowns(scenario.network, std::move(lone_completions), *results);
  for (const auto& note : {equal_paths_note(scenario, *results), cut_traces_note(scenario, *results)}) {
    if (!note || scenario.expects(*note)) continue;
    scenario.notes.push_back(*note);
    tell("note", *note);
  }
  const std::uint32_t cores = launch.ranks.empty() ? base::usable_processors() : 0;
  const Remarks remarks{incompletion_note(scenario, *results),
                        slowness_hint(scenario, cut, results->performance, cores)};
  try {
    if (output) {
      output->write(scenario, *results, report_data(scenario, options.scenario.overrides, cut, *results, remarks),
                    provenance_json(provenance, scenario, options.scenario.overrides, *results));
    }
    keep(captures);
  } catch (const std::system_error&) {
    // A full disk must not cost the whole of a long run.
    present(options, scenario, *results, remarks);
    throw;
  }
  present(options, scenario, *results, remarks);
}

}  // namespace dsb::launcher
