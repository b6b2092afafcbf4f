#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <thread>

#include "base/descriptor.hpp"
#include "transport/transport.hpp"

namespace dsb::rtikit {

/// Starts a thread that takes no signals, so that the simulator's handlers run where it expects them.
std::thread start_background_thread(std::function<void()> body);

/// Holds the first failure of a run, whichever thread finds it. A watchdog thread raises it when the launcher ends,
/// and ends the process if the federate is too busy to notice it.
class Alarm {
 public:
  Alarm(const Config& config, const Hooks& hooks);
  ~Alarm();

  void raise(const Failure& failure);
  /// Called for the first failure before check() can throw it, and so before the process can exit.
  void set_relay(std::function<void(const Failure&)> relay);

  // For the federate's own thread.

  void check() {
    if (raised_.load(std::memory_order_acquire)) throw_failure();
  }
  void abort(const Failure& failure);
  /// Raises the alarm if Hooks::is_interrupted says so.
  void ask_about_interruption();
  /// Waits for `descriptor`, if it is not -1, to be readable, and says whether it is. Throws when the alarm is raised.
  bool await_readable(int descriptor, WallTime timeout);
  /// Readable once the alarm is raised.
  int descriptor() const { return raised_event_.number(); }

 private:
  [[noreturn]] void throw_failure();
  void watch(int launcher_pid);

  std::function<void(const std::string&)> on_fatal_;
  std::function<bool()> is_interrupted_;
  std::string federate_;
  std::mutex relay_mutex_;
  std::function<void(const Failure&)> relay_;
  Failure failure_;  ///< Written by whoever sets claimed_, and read once raised_ is set.
  std::atomic<bool> claimed_ = false;
  std::atomic<bool> raised_ = false;
  base::Descriptor raised_event_;
  base::Descriptor stand_down_event_;
  std::thread watchdog_;
};

/// An event descriptor, readable from signal_event() until clear_event().
base::Descriptor make_event();
void signal_event(const base::Descriptor& event);
void clear_event(const base::Descriptor& event);

}  // namespace dsb::rtikit
