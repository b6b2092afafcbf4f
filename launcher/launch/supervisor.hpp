#pragma once

#include <functional>
#include <memory>
#include <string>

#include "backplane/status.hpp"
#include "base/federation.hpp"
#include "launch/handover.hpp"

namespace dsb::launcher {

/// Starts federates and watches them until all have finished. When one fails, or a signal asks to stop, it ends them
/// all and throws the first cause: schemas::InputError for a refusal, else RunError.
class Supervisor {
 public:
  struct Listener {
    std::function<void(base::Rank, const backplane::Status&)> on_status;
    std::function<void()> on_tick;  ///< Ten times a second.
  };

  Supervisor(Listener listener, const base::Config& config, bool with_guardian = true);
  ~Supervisor();

  /// `prepare` is given the descriptor on which the federate is to write its status.
  void start(base::Rank rank, const std::string& name, const std::function<Handover(int status)>& prepare);
  /// The same, but it only tells the user how to start the federate.
  void await(base::Rank rank, const std::string& name, const std::function<Handover(int status)>& prepare);

  void wait();
  /// How long the running federates waited for a processor, all together. Zero if they outnumber the processors.
  [[nodiscard]] base::WallTime time_starved() const;

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

/// Outside a Supervisor's life, makes Ctrl-C and SIGTERM say so and end the launcher with status 1.
void stop_on_signals();

}  // namespace dsb::launcher
