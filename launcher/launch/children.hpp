#pragma once

#include <sys/types.h>

#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "launch/descriptor.hpp"

namespace dsb::launcher {

struct Command {
  std::vector<std::string> arguments;  ///< The first is the program's path.
  std::map<std::string, std::string> environment;
  std::string folder;        ///< Empty for the launcher's own.
  int inherited = -1;        ///< A descriptor that the process keeps, under the same number.
  std::string how_it_joins;  ///< Told to the user if it ends without having joined.
  bool by_hand = false;      ///< The user starts it, and the launcher only shows how.
};

struct Exit {
  pid_t process = 0;
  int status = 0;  ///< As from waitpid.

  [[nodiscard]] bool succeeded() const { return status == 0; }
  /// Whether it exited with status 2, which means bad input.
  [[nodiscard]] bool refused() const;
  /// Whether it has not ended, but was stopped because a process of the run used the terminal.
  [[nodiscard]] bool stopped_on_terminal() const;
  /// Such as "exited with status 3" or "was killed by signal 9 (Killed)".
  [[nodiscard]] std::string describe() const;
};

/// How long a process has been ready to run while others had the processors. Zero if Linux does not say.
std::chrono::nanoseconds processor_wait(pid_t process);

/// The processes of a run, none of which outlives it, nor do their descendants. They share a process group with a
/// guardian, which ends them if the launcher is killed before it can.
class Children {
 public:
  /// Engines end by themselves when the launcher is gone, and start nothing. For them alone it may be left out.
  explicit Children(bool with_guardian = true);
  Children(const Children&) = delete;
  Children& operator=(const Children&) = delete;
  ~Children();

  /// The process reads nothing, and its standard output goes to standard error. Throws std::system_error.
  pid_t start(const Command& command);

  /// A process that has ended or has stopped on the terminal, if there is one. It may be an orphaned descendant.
  std::optional<Exit> reap();

  void signal_all(int signal) const;

 private:
  Descriptor lifeline_;  ///< The guardian acts when this closes.
  pid_t group_ = 0;      ///< That of the first process.
};

/// The name under which the launcher starts its own program as a guardian.
inline constexpr std::string_view guardian_name = "dsb-guardian";

[[noreturn]] void act_as_guardian();

}  // namespace dsb::launcher
