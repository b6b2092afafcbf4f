#pragma once

#include <functional>
#include <optional>

#include "commands/run.hpp"
#include "launch/children.hpp"

namespace dsb::launcher {

/// A fork of the sweep that launches one run after another, since a new launcher costs more than a small run. It ends
/// with its first failure, so that this costs no other run. Each change of its state sends the sweep a SIGCHLD.
class Worker {
 public:
  using Options = std::function<RunOptions(std::size_t run)>;

  /// Throws std::system_error.
  explicit Worker(const Options& options_of);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker();

  void start(std::size_t run);
  /// True once for each run that has succeeded.
  bool has_finished();
  /// Nothing while it lives.
  std::optional<Exit> exit();
  /// Asks it to end its run, and then itself.
  void stop() const;

 private:
  Descriptor socket_;
  pid_t process_ = 0;
  std::optional<Exit> exit_;
};

}  // namespace dsb::launcher
