#include "commands/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/processors.hpp"
#include "commands/run_settings.hpp"
#include "console/messages.hpp"
#include "console/units.hpp"
#include "launch/caller.hpp"
#include "launch/mpi_job.hpp"
#include "results/own_files.hpp"
#include "results/temporary_folder.hpp"
#include "schemas/input_error.hpp"
#include "schemas/text_file.hpp"
#include "sweep/outputs.hpp"
#include "sweep/scheduler.hpp"
#include "sweep/tables.hpp"

namespace dsb::launcher {
namespace {

void tell_notes(const nlohmann::ordered_json& notes) {
  constexpr std::size_t most = 5;
  for (std::size_t index = 0; index < std::min(most, notes.size()); ++index) {
    const nlohmann::ordered_json& note = notes[index];
    const auto others = note["runs"].get<std::size_t>() - 1;
    tell("note", fmt::format("run {}{}: {}", note["first_run"].get<std::size_t>(),
                             others == 0 ? "" : " and " + counted(others, "other"), note["text"].get<std::string>()));
  }
  if (notes.size() > most) tell("note", fmt::format("the JSON has {} more", counted(notes.size() - most, "note")));
}

}  // namespace

bool sweep_command(SweepOptions options) {
  const MpiPlace place = find_mpi_place().value_or(MpiPlace{});
  if (place.size > 1 && options.out.empty()) {
    throw schemas::InputError("the processes of mpirun or srun share a sweep through a folder; add --out DIR");
  }
  if (!options.scenario.overrides.traces.empty() && options.out.empty()) {
    throw schemas::InputError("--trace writes files in the runs' folders; add --out DIR");
  }
  Schedule schedule;
  schedule.timeout = positive_time("--timeout", options.timeout);
  schedule.federates = options.federates.value_or(1);
  schedule.jobs =
      options.jobs.value_or(place.size > 1 ? 1 : std::max(1U, base::usable_processors() / schedule.federates));
  schedule.leads = place.rank == 0;
  schedule.resumable = !options.out.empty();
  // Once, so that the file may be a pipe, or be edited while the sweep goes on.
  if (!options.scenario.text) options.scenario.text = schemas::read_bytes(options.scenario.file);
  schedule.scenario = options.scenario;
  const Grid grid = make_grid(options);

  std::optional<TemporaryFolder> scratch;
  schedule.folder = schedule.resumable ? options.out : scratch.emplace().path();
  if (schedule.leads) check_sweep_folder(schedule.folder);
  make_folder(schedule.folder / "runs");
  std::vector<Outcome> outcomes = make_runs(grid, schedule);
  if (!schedule.leads) {
    if (has_caller()) print("{\"runs\": [], \"summary\": []}\n");
    return true;
  }

  const auto failed = std::ranges::count_if(outcomes, [](const Outcome& run) { return run.results.is_null(); });
  const nlohmann::ordered_json sweep = tabulate(options, grid, std::move(outcomes));
  if (schedule.resumable) write_sweep(schedule.folder, sweep);
  print(options.json ? sweep_json(sweep) : sweep_table(grid, sweep));
  tell_notes(sweep["notes"]);
  if (schedule.resumable && !has_caller()) {
    tell("note", fmt::format("wrote {} and sweep.csv", (schedule.folder / "sweep.html").string()));
  }
  if (failed > 0) {
    tell(has_caller() ? "warning" : "error",
         fmt::format("{} of {} failed; their rows say why{}", grouped(failed), counted(grid.runs(), "run"),
                     schedule.resumable ? ", and the same command tries them again" : ""));
  }
  return failed == 0;
}

}  // namespace dsb::launcher
