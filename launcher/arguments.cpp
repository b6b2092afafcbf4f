#include "arguments.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <limits>

#include "backplane/caller.hpp"
#include "commands/check.hpp"
#include "commands/plan.hpp"
#include "commands/report.hpp"
#include "commands/run.hpp"
#include "commands/sweep.hpp"
#include "console/messages.hpp"
#include "launch/caller.hpp"
#include "launch/mpi_job.hpp"
#include "schemas/input_error.hpp"
#include "schemas/quantity.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

/// CLI11 by itself reads 010 as eight, and wraps or clamps what is out of range.
template <typename Number>
CLI::Option* add_number(CLI::App& command, const std::string& names, std::optional<Number>& target, Number least,
                        const std::string& description) {
  const auto parse = [&target, least, names](const std::string& text) {
    target = schemas::parse_whole_number<Number>(text);
    if (!target || *target < least) {
      throw CLI::ValidationError(names, fmt::format("{} is not a whole number from {} to {}", schemas::quote(text),
                                                    least, std::numeric_limits<Number>::max()));
    }
  };
  return command.add_option_function<std::string>(names, parse, description)->type_name("N");
}

/// An empty value, as from an unset shell variable, must not pass for an option that was left out. Nor must the next
/// option pass for a value that was left out.
CLI::Option* add_text(CLI::App& command, const std::string& name, std::string& target, const std::string& type,
                      const std::string& description) {
  const auto refuse_missing = [](const std::string& text) -> std::string {
    if (text.starts_with("--")) return fmt::format("needs a value before {}", schemas::quote(text));
    return text.empty() ? "the value is empty" : "";
  };
  return command.add_option(name, target, description)->type_name(type)->check(refuse_missing);
}

CLI::Option* add_choice(CLI::App& command, const std::string& name, std::string& target,
                        const std::vector<std::string_view>& choices, const std::string& description) {
  std::string listing;
  for (const std::string_view choice : choices) listing += fmt::format("{}{}", listing.empty() ? "" : "|", choice);
  const auto refuse_other = [choices, listing](const std::string& text) -> std::string {
    if (std::find(choices.begin(), choices.end(), text) != choices.end()) return "";
    return fmt::format("{} is not one of {}{}", schemas::quote(text), listing, schemas::did_you_mean(text, choices));
  };
  return command.add_option(name, target, description)->type_name(listing)->check(refuse_other);
}

CLI::Option* add_repeated(CLI::App& command, const std::string& name, std::vector<std::string>& target,
                          const std::string& type, const std::string& description) {
  return command.add_option(name, target, description)->type_name(type)->allow_extra_args(false);
}

void add_overrides(CLI::App& command, reader::Overrides& options, bool with_seed = true) {
  add_choice(command, "--engine", options.engine, model::engine_names(), "Put every node on this engine");
  if (with_seed) add_number<std::uint64_t>(command, "--seed", options.seed, 0, "Replace the scenario's seed");
  add_repeated(command, "--set", options.settings, "KEY.PATH=VALUE", "Change a value of the scenario");
}

void add_scenario_options(CLI::App& command, ScenarioOptions& options, bool with_seed = true) {
  add_text(command, "SCENARIO", options.file, "", "A scenario (JSON), or a topology such as GraphML or GML")
      ->required();
  add_overrides(command, options.overrides, with_seed);
}

void add_traces(CLI::App& command, reader::Overrides& options) {
  add_repeated(command, "--trace", options.traces, "KIND=WHAT",
               "link=A,B, flow=N or cell=NAME [,every=TIME]; or follow=N");
}

void add_callers_text(CLI::App& command, ScenarioOptions& options) {
  command.add_flag_callback(backplane::caller::text_option, [&options] { options.text = read_callers_scenario(); });
}

/// What only the library says, when it starts a run for a program.
void add_callers_options(CLI::App& run, ScenarioOptions& options) {
  std::optional<std::string>& caller = options.overrides.caller;
  CLI::Option* const takes_part =
      run.add_flag_callback(backplane::caller::application_option, [&caller] { caller = caller.value_or(""); });
  run.add_option_function<std::string>("--application", [&caller](const std::string& name) { caller = name; })
      ->needs(takes_part);
  add_callers_text(run, options);
}

CLI::App* add_run(CLI::App& app, RunOptions& options) {
  CLI::App& run = *app.add_subcommand("run", "Simulate a scenario");
  add_scenario_options(run, options.scenario);
  if (has_caller()) add_callers_options(run, options.scenario);
  add_number<std::uint32_t>(run, "-n,--federates", options.federates, 1,
                            "Processes in all (default: as the load needs)");
  add_text(run, "--out", options.out, "DIR", "Write results.json, flows.csv and report.html here");
  run.add_flag("--json", options.json, "Print the results as JSON instead of a summary");
  add_repeated(run, "--pcap", options.captures, "NODE", "Capture this node's packets in NODE.pcap");
  add_traces(run, options.scenario.overrides);
  add_repeated(run, "--by-hand", options.by_hand, "FEDERATE", "Wait for you to start this one, as under gdb or pdb");

  run.option_defaults()->group("Synchronisation");
  add_choice(run, "--sync", options.sync, {"auto", "butterfly", "null", "ideal"}, "The algorithm (default: auto)");
  add_choice(run, "--transport", options.transport, {"shm", "tcp", "mpi"}, "Between federates (default: shm)");
  add_number<std::uint32_t>(run, "--null-frequency", options.null_frequency, 0,
                            "Null messages per lookahead; 0 is lazy (default: 2, or 1 below 10us)");
  add_text(run, "--recording", options.recording, "DIR", "Record the run here; --sync ideal replays it");
  add_text(run, "--join-timeout", options.join_timeout, "TIME", "How long federates may take to join (default: 60s)");

  run.option_defaults()->group("Several hosts");
  add_repeated(run, "--only", options.only, "FEDERATE", "Start only these, by number or name")->delimiter(',');
  add_text(run, "--master", options.master, "HOST:PORT", "Where federate 0 listens");
  add_text(run, "--listen", options.listen, "ADDRESS", "Listen here (default: what reaches the master)");
  add_text(run, "--token-file", options.token_file, "FILE", "The run's secret (default: $DSB_TOKEN)");
  add_text(run, "--network-timeout", options.network_timeout, "TIME", "How long a host may be cut off (default: 30s)");
  run.add_flag("--no-encryption", options.no_encryption, "Plain TCP, between launchers that both ask for it");

  run.footer(R"(Examples:
  dsb run examples/campus-mixed.json
  dsb run examples/campus-baseline.json -n 4 --set campus.count=8 --out results
  dsb run examples/telnet.json --trace flow=0,every=10ms --out results
  dsb run Geant2012.graphml --json
  mpirun -n 4 dsb run scenario.json --transport mpi
  dsb run scenario.json -n 4 --only 2,3 --master node1:7400 --token-file token)");
  return &run;
}

CLI::App* add_sweep(CLI::App& app, SweepOptions& options) {
  CLI::App& sweep = *app.add_subcommand("sweep", "Run every combination of some settings, for several seeds");
  add_repeated(sweep, "--vary", options.variations, "KEY.PATH=A,B,C",
               "The values of a key of the scenario, or of engine");
  add_number<std::uint32_t>(sweep, "--seeds", options.seeds, 1, "Run each for the seeds 1 to N (default: 1)");
  add_scenario_options(sweep, options.scenario, false);
  if (has_caller()) add_callers_text(sweep, options.scenario);
  add_text(sweep, "--out", options.out, "DIR", "Keep the runs, sweep.csv and sweep.html here, and resume from here");
  sweep.add_flag("--json", options.json, "Print the rows and their means as JSON instead of a table");
  add_traces(sweep, options.scenario.overrides);
  add_number<std::uint32_t>(sweep, "-j,--jobs", options.jobs, 1, "Runs at a time (default: as fill the cores)");
  add_number<std::uint32_t>(sweep, "-n,--federates", options.federates, 1,
                            "Processes of each run (default: the fewest)");
  add_text(sweep, "--timeout", options.timeout, "TIME", "Fail a run that takes more wall time than this");
  sweep.footer(R"(The same command again makes only the runs that --out does not hold yet.

Examples:
  dsb sweep examples/telnet.json --vary 'links[1].delay=5ms,20ms,80ms' --seeds 10 --out study
  dsb sweep scenario.json --vary engine=wired,ns3 --seeds 5
  mpirun -n 64 dsb sweep scenario.json --vary tcp.congestion=cubic,dctcp --seeds 100 --out study)");
  return &sweep;
}

CLI::App* add_check(CLI::App& app, CheckOptions& options) {
  CLI::App& check = *app.add_subcommand("check", "Validate scenarios or registration manifests, and run the consensus");
  check.add_option("FILE", options.files, "Scenarios and manifests")->type_name("")->required();
  add_overrides(check, options.overrides);
  check.add_flag("--json", options.json, "Print the consensus as JSON instead of a table");
  check.footer(R"(Checking a scenario starts its federates' programs, until they have registered.

Examples:
  dsb check examples/campus-mixed.json
  dsb check mine.json theirs.json --json
  dsb check examples/campus-mixed.json mine.json)");
  return &check;
}

CLI::App* add_plan(CLI::App& app, PlanOptions& options) {
  CLI::App& plan = *app.add_subcommand("plan", "Predict how a scenario performs on each number of federates");
  add_scenario_options(plan, options.scenario);
  add_number<std::uint32_t>(plan, "-n,--federates", options.federates, 1, "The most to try (default: the cores, or 8)");
  add_number<std::uint32_t>(plan, "--cores", options.cores, 1, "Plan for this many cores (default: those here)");
  add_choice(plan, "--transport", options.transport, {"shm", "tcp"}, "Between federates (default: shm)");
  add_text(plan, "--latency", options.latency, "TIME", "One way between federates (default: measured here)");
  add_text(plan, "--pilot", options.pilot, "TIME", "Wall time for the pilot run (default: 1s to 30s)");
  plan.add_flag("--json", options.json, "Print the plan as JSON instead of a table");
  plan.footer(R"(Planning runs the start of the scenario, with its federates' programs.

Examples:
  dsb plan examples/campus-baseline.json --set campus.count=28
  dsb plan scenario.json --cores 64 --transport tcp --latency 22us --json)");
  return &plan;
}

CLI::App* add_report(CLI::App& app, std::string& folder) {
  CLI::App& report = *app.add_subcommand("report", "Write a run's report.html again");
  add_text(report, "DIR", folder, "", "A folder that dsb run --out wrote")->required();
  report.footer(R"(Examples:
  dsb run examples/campus-mixed.json --out results
  dsb report results)");
  return &report;
}

/// Names the first word that fits nowhere, with the nearest that would.
std::string unknown_word_text(const CLI::App& command, const std::string& word) {
  std::vector<std::string> known;
  for (const CLI::App* subcommand : command.get_subcommands({})) known.push_back(subcommand->get_name());
  const bool wants_command = !known.empty() && !word.starts_with('-');
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
  }
  if (!wants_command && !word.starts_with('-')) return fmt::format("{} is one argument too many", schemas::quote(word));
  const std::string name = word.substr(0, word.find('='));
  return fmt::format("there is no {} {}{}", wants_command ? "command" : "option", schemas::quote(name),
                     schemas::did_you_mean(name, {known.begin(), known.end()}));
}

[[noreturn]] void refuse_arguments(const CLI::App& app, const CLI::ParseError& error) {
  const bool has_command = !app.get_subcommands().empty();
  const CLI::App& command = has_command ? *app.get_subcommands().front() : app;
  const std::vector<std::string> unknown = command.remaining();
  throw schemas::InputError(fmt::format("{}\nSee dsb {}--help.",
                                        unknown.empty() ? error.what() : unknown_word_text(command, unknown.front()),
                                        has_command ? command.get_name() + " " : ""));
}

}  // namespace

int dispatch(int count, char** arguments) {
  CLI::App app("The Dynamic Simulation Backplane runs one network simulation across several simulators.", "dsb");
  app.set_version_flag("--version", "dsb " DSB_VERSION, "Print the version and exit");
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(36);
  RunOptions run_options;
  const CLI::App* const run = add_run(app, run_options);
  SweepOptions sweep_options;
  const CLI::App* const sweep = add_sweep(app, sweep_options);
  CheckOptions check_options;
  const CLI::App* const check = add_check(app, check_options);
  PlanOptions plan_options;
  const CLI::App* const plan = add_plan(app, plan_options);
  std::string report_folder;
  const CLI::App* const report = add_report(app, report_folder);
  app.footer(R"(Examples:
  dsb run examples/campus-mixed.json --out results
  dsb run --help

Exit status: 0 success, 1 the run failed, 2 bad input or registrations that conflict.)");

  std::vector<std::string> words(arguments + std::min(count, 1), arguments + count);
  if (!words.empty() && words.front() == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  // The library only knows how to start a run. The Python package asks for a sweep with this option.
  if (const auto mark = std::ranges::find(words, "--as-sweep"); has_caller() && mark != words.end()) {
    words.erase(mark);
    words.front() = "sweep";
  }
  try {
    app.parse(std::vector(words.rbegin(), words.rend()));  // CLI11 takes them backwards.
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    refuse_arguments(app, error);
  }
  if (run->parsed()) {
    if (run_options.transport == "mpi") join_mpi_job();
    run_command(run_options);
  } else if (sweep->parsed()) {
    if (!sweep_command(sweep_options)) return exit_failed;
  } else if (check->parsed()) {
    if (!check_command(check_options)) return exit_refused;
  } else if (plan->parsed()) {
    plan_command(plan_options);
  } else if (report->parsed()) {
    report_command(report_folder);
  } else {
    throw schemas::InputError("name a command\n" + app.help());
  }
  return exit_success;
}

}  // namespace dsb::launcher
