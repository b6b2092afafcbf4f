#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/descriptor.hpp"
#include "dsb/dsb.h"

namespace dsb::backplane {

/// A `dsb run` that this process has started, as caller.hpp describes. Neither it nor its federates outlive this.
class StartedLauncher {
 public:
  struct Outcome {
    dsb_status status = DSB_OK;
    std::string text;  ///< The results, or the error.
  };

  /// `scenario` is a path or JSON text. `is_interrupted` is asked during every wait.
  StartedLauncher(const std::string& scenario, std::vector<std::string> options, std::function<bool()> is_interrupted);
  StartedLauncher(const StartedLauncher&) = delete;
  StartedLauncher& operator=(const StartedLauncher&) = delete;
  ~StartedLauncher();

  /// The path of this process's assignment, or nothing if the launcher ends first or the wait is interrupted.
  std::optional<std::string> await_assignment();
  [[nodiscard]] int status_fd() const { return socket_.number(); }

  /// This process has no more to say. An interruption ends the launcher.
  Outcome await_outcome();

 private:
  /// Waits for `descriptor` or the launcher's output, and says whether the former has something to read.
  bool await_readable(int descriptor);
  void reap();

  std::function<bool()> is_interrupted_;
  bool interrupted_ = false;
  base::Descriptor socket_;
  base::Descriptor output_;
  pid_t process_ = 0;
};

}  // namespace dsb::backplane
