#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "backplane/status.hpp"
#include "model/time.hpp"

namespace dsb::launcher {

using WallClock = std::chrono::steady_clock;

/// Follows the federates started here, and works out how far the run is and whom it waits for. Does no output.
class Progress {
 public:
  /// `names` are of all federates, `ranks` those started here, and `bytes` the payload that these are to receive.
  Progress(std::vector<std::string> names, std::vector<base::Rank> ranks, model::Time stop, std::uint64_t bytes,
           WallClock::time_point now);

  void hear(base::Rank rank, const backplane::Status& status, WallClock::time_point now);

  /// Such as "42%, 3.2 s simulated".
  [[nodiscard]] std::string advance_text() const;

  /// Such as `waiting for "b" at 1.5 s of simulated time`. Empty if the run is moving.
  [[nodiscard]] std::string wait_text(WallClock::time_point now) const;

  /// Between 0 and 1; 0 if there is no telling.
  [[nodiscard]] double fraction() const;

 private:
  struct Heard {
    bool joined = false;
    bool running = false;
    backplane::Progress progress;
    base::Wait wait{};
    WallClock::time_point wait_expires;
  };

  [[nodiscard]] model::Time simulated() const;

  std::vector<std::string> names_;
  std::vector<base::Rank> ranks_;
  model::Time stop_;
  std::uint64_t bytes_;
  std::vector<Heard> heard_;  ///< By rank.
  WallClock::time_point last_heard_;
};

/// A bar on a terminal, and otherwise a line now and then.
class ProgressDisplay {
 public:
  explicit ProgressDisplay(WallClock::time_point now);
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay();

  void update(const Progress& progress, WallClock::time_point now);
  /// `wait` is shown in place of `advance`, and sooner, unless it is empty.
  void update(double fraction, const std::string& advance, const std::string& wait, WallClock::time_point now);

 private:
  bool terminal_;
  WallClock::time_point began_;
  WallClock::time_point next_line_;
  std::string last_wait_;
  WallClock::time_point last_wait_told_;
};

}  // namespace dsb::launcher
