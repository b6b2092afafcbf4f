#pragma once

#include <optional>
#include <string>
#include <vector>

#include "application/application.hpp"
#include "application/started_launcher.hpp"
#include "c_api/guard.hpp"

namespace dsb::backplane {

/// A run from the side of a program that started it, is an application in it, or both. The first error is kept.
class Network {
 public:
  /// With no `scenario`, it can only join.
  void open(const char* scenario, std::vector<std::string> options, dsb_interrupted_fn interrupted) noexcept;
  void simulate(const char* scenario, std::vector<std::string> options, dsb_interrupted_fn interrupted) noexcept;
  void finish() noexcept;
  void fail(const char* reason) noexcept;
  /// Returns the exit status.
  int close() noexcept;

  /// Runs `action(Application&)` as `guarded` does.
  template <class Action>
  dsb_status use(Action action) noexcept {
    if (error_ != DSB_OK) return error_;
    const dsb_status status = guarded(federate_.get(), [&] {
      if (!application_ || finished_) throw std::logic_error("it uses the network after it finished");
      return action(*application_);
    });
    if (status < DSB_OK) settle_error();
    return error_ != DSB_OK ? error_ : status;
  }

  [[nodiscard]] dsb_status error() const { return error_; }
  const std::string& show_error() {
    error_shown_ = true;
    return error_message_;
  }
  [[nodiscard]] const std::optional<std::string>& results() const { return results_; }
  [[nodiscard]] const dsb_run& run() const { return run_; }
  /// Null if it never took part.
  Application* application() { return application_ ? &*application_ : nullptr; }
  [[nodiscard]] const Application* application() const { return application_ ? &*application_ : nullptr; }

 private:
  void start_launcher(const char* scenario, std::vector<std::string> options, dsb_interrupted_fn interrupted);
  void join(const Invitation* invitation);
  void take_outcome();
  void settle_error() noexcept;
  void attempt(const std::function<void()>& action) noexcept;

  std::function<bool()> is_interrupted_;
  bool interrupted_ = false;
  std::optional<StartedLauncher> launcher_;
  bool in_charge_ = false;
  std::unique_ptr<dsb_federate> federate_ = std::make_unique<dsb_federate>();
  std::optional<Application> application_;
  dsb_run run_{};
  bool finished_ = false;
  std::optional<std::string> results_;
  dsb_status error_ = DSB_OK;
  std::string error_message_;
  bool error_shown_ = false;
};

}  // namespace dsb::backplane
