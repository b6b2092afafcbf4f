#include "sweep/scheduler.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>

#include <array>
#include <atomic>
#include <csignal>
#include <list>
#include <memory>
#include <set>

#include "console/messages.hpp"
#include "console/progress.hpp"
#include "console/units.hpp"
#include "launch/supervisor.hpp"
#include "results/run_error.hpp"
#include "sweep/worker.hpp"

namespace dsb::launcher {
namespace {

/// Turns the end of a run, Ctrl-C and SIGTERM into the end of a wait.
class Signals {
 public:
  Signals() {
    std::array<int, 2> ends{};
    checked(::pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK), "cannot make a pipe");
    reading_ = Descriptor(ends[0]);
    writing_ = Descriptor(ends[1]);
    wake_up = ends[1];
    for (const int signal : {SIGCHLD, SIGINT, SIGTERM}) std::signal(signal, hear);
  }
  Signals(const Signals&) = delete;
  Signals& operator=(const Signals&) = delete;
  ~Signals() {
    std::signal(SIGCHLD, SIG_DFL);
    stop_on_signals();
  }

  static bool interrupted() { return asked_to_stop; }

  void wait(std::chrono::milliseconds longest) const {
    pollfd pipe{reading_.number(), POLLIN, 0};
    ::poll(&pipe, 1, static_cast<int>(longest.count()));
    std::array<char, 256> bytes{};
    while (::read(reading_.number(), bytes.data(), bytes.size()) > 0) continue;
  }

 private:
  static void hear(int signal) {
    const int saved = errno;
    if (signal != SIGCHLD) asked_to_stop = true;
    write_all(wake_up, "!");
    errno = saved;
  }

  static inline std::atomic<int> wake_up = -1;
  static inline std::atomic<bool> asked_to_stop = false;
  Descriptor reading_;
  Descriptor writing_;
};

class Scheduler {
 public:
  Scheduler(const Grid& grid, const Schedule& schedule) : grid_(grid), schedule_(schedule), outcomes_(grid.runs()) {}

  std::vector<Outcome> run() {
    while (true) {
      reap();
      while (next_ < grid_.runs() && has_room()) {
        if (!take(next_) && schedule_.leads) held_elsewhere_.push_back(next_);
        ++next_;
      }
      if (next_ == grid_.runs()) held_elsewhere_.remove_if([&](std::size_t run) { return has_room() && take(run); });
      if (Signals::interrupted()) {
        for (const Job& job : jobs_) job.worker->stop();
        throw RunError(schedule_.resumable ? "interrupted; the finished runs are kept, and the same command goes on"
                                           : "interrupted; with --out DIR, a sweep can be resumed");
      }
      if (jobs_.empty() && held_elsewhere_.empty()) break;
      if (schedule_.leads) show_progress();
      signals_.wait(std::chrono::milliseconds(100));
    }
    if (schedule_.leads && kept_ > 0) {
      tell("note", fmt::format("kept {} from before, of {}", counted(kept_, "run"), grouped(grid_.runs())));
    }
    return std::move(outcomes_);
  }

 private:
  struct Job {
    std::size_t run;
    RunFolder folder;
    std::unique_ptr<Worker> worker;
    WallClock::time_point started = WallClock::now();
    bool timed_out = false;
  };

  [[nodiscard]] bool has_room() const { return jobs_.size() < schedule_.jobs && !Signals::interrupted(); }

  /// Starts a run, or takes its outcome if it has one. False if another process holds it.
  bool take(std::size_t run) {
    std::optional<RunFolder> folder = RunFolder::claim(schedule_.folder / grid_.folder_of(run));
    if (!folder) return false;
    if (std::optional<Outcome> success = folder->success()) {
      if (std::filesystem::last_write_time(folder->path() / "results.json") <= began_) ++kept_;
      record(run, std::move(*success));
    } else if (std::optional<Outcome> failure = folder->failure_since(began_)) {
      record(run, std::move(*failure));
    } else {
      folder->clear();
      jobs_.push_back({run, std::move(*folder), free_worker()});
      jobs_.back().worker->start(run);
    }
    return true;
  }

  std::unique_ptr<Worker> free_worker() {
    std::erase_if(idle_, [](const std::unique_ptr<Worker>& worker) { return worker->exit().has_value(); });
    if (idle_.empty()) return std::make_unique<Worker>([this](std::size_t run) { return options_of(run); });
    std::unique_ptr<Worker> worker = std::move(idle_.back());
    idle_.pop_back();
    return worker;
  }

  [[nodiscard]] RunOptions options_of(std::size_t run) const {
    RunOptions options;
    options.scenario = schedule_.scenario;
    options.scenario.overrides = grid_.combination_of(run).overrides;
    options.scenario.overrides.seed = grid_.seed_of(run);
    options.federates = schedule_.federates;
    options.out = schedule_.folder / grid_.folder_of(run);
    options.sweep_digest = grid_.combination_of(run).digest;
    return options;
  }

  void reap() {
    for (auto place = jobs_.begin(); place != jobs_.end();) {
      const std::optional<Exit> exit = place->worker->exit();
      // One that was told to stop is about to end, even if it has just finished.
      if (!exit && (place->timed_out || !place->worker->has_finished())) {
        check_time(*place++);
        continue;
      }
      Job job = std::move(*place);
      place = jobs_.erase(place);
      if (!exit) idle_.push_back(std::move(job.worker));
      // Ctrl-C reaches the runs too, and is no failure of theirs.
      if (Signals::interrupted()) continue;
      std::optional<Outcome> success = job.folder.success();
      record(job.run, success ? std::move(*success) : job.folder.record_failure(cause(job, exit)));
    }
  }

  void check_time(Job& job) const {
    if (!schedule_.timeout || job.timed_out || WallClock::now() - job.started < *schedule_.timeout) return;
    job.timed_out = true;
    job.worker->stop();
  }

  [[nodiscard]] std::string cause(const Job& job, const std::optional<Exit>& exit) const {
    if (!exit) return "its results.json was removed while the sweep went on";
    if (job.timed_out) {
      return fmt::format("it did not finish within {}; raise --timeout", duration_text(in_seconds(*schedule_.timeout)));
    }
    return job.folder.logged_error().value_or("its launcher " + exit->describe());
  }

  void record(std::size_t run, Outcome outcome) {
    constexpr std::size_t most_told = 10;
    ++finished_;
    if (!schedule_.leads) return;
    if (outcome.results.is_null()) {
      ++failed_;
      if (told_.size() < most_told && told_.insert(outcome.error).second) {
        tell("warning", fmt::format("run {} ({}) failed: {}", run, grid_.label_of(run), outcome.error));
      }
    }
    outcomes_[run] = std::move(outcome);
  }

  void show_progress() {
    const WallClock::time_point now = WallClock::now();
    std::string text = fmt::format("{} of {}", grouped(finished_), counted(grid_.runs(), "run"));
    if (failed_ > 0) text += fmt::format(", {} failed", grouped(failed_));
    if (jobs_.empty()) {
      text += fmt::format(", waiting for {} of other processes", grouped(held_elsewhere_.size()));
    } else if (finished_ > kept_) {
      const auto left = (now - started_) / (finished_ - kept_) * (grid_.runs() - finished_);
      const auto seconds = std::chrono::ceil<std::chrono::seconds>(left).count();
      text += fmt::format(", about {}:{:02} left", seconds / 60, seconds % 60);
    }
    display_.update(static_cast<double>(finished_) / static_cast<double>(grid_.runs()), text, "", now);
  }

  const Grid& grid_;
  const Schedule& schedule_;
  const std::filesystem::file_time_type began_ = time_in(schedule_.folder / "runs");
  const WallClock::time_point started_ = WallClock::now();
  Signals signals_;
  ProgressDisplay display_{started_};
  std::vector<Outcome> outcomes_;
  std::list<Job> jobs_;
  std::vector<std::unique_ptr<Worker>> idle_;
  std::list<std::size_t> held_elsewhere_;
  std::set<std::string> told_;
  std::size_t next_ = 0;
  std::size_t finished_ = 0;
  std::size_t failed_ = 0;
  std::size_t kept_ = 0;
};

}  // namespace

std::vector<Outcome> make_runs(const Grid& grid, const Schedule& schedule) { return Scheduler(grid, schedule).run(); }

}  // namespace dsb::launcher
