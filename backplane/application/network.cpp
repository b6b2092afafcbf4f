#include "application/network.hpp"

#include <atomic>
#include <cstdio>

#include "backplane/caller.hpp"
#include "base/process.hpp"
#include "schemas/input_error.hpp"

namespace dsb::backplane {
namespace {

/// True once, in a process that a launcher started as an application. So one script serves both ways, and a scenario
/// whose command is the script that starts it does not start itself for ever.
bool claim_own_assignment() {
  static std::atomic<bool> claimed = false;
  const std::string path = base::environment_variable(assignment_variable);
  if (path.empty() || claimed.exchange(true)) return false;
  // An outside simulator's file is gone once its run has begun, and it may start runs of its own.
  return ::access(path.c_str(), F_OK) == 0 && !read_assignment(path).hosts.empty();
}

}  // namespace

void Network::attempt(const std::function<void()>& action) noexcept {
  if (error_ != DSB_OK) return;
  try {
    action();
  } catch (const std::exception& error) {
    error_ = dynamic_cast<const schemas::InputError*>(&error) != nullptr ? DSB_REFUSED : DSB_FAILED;
    error_message_ = error.what();
  }
  if (error_ != DSB_OK) launcher_.reset();
}

void Network::start_launcher(const char* scenario, std::vector<std::string> options, dsb_interrupted_fn interrupted) {
  in_charge_ = true;
  if (scenario == nullptr) throw schemas::InputError("there is no scenario to run");
  is_interrupted_ = [this, interrupted] {
    interrupted_ = interrupted_ || (interrupted != nullptr && interrupted() != 0);
    return interrupted_;
  };
  launcher_.emplace(scenario, std::move(options), is_interrupted_);
}

void Network::open(const char* scenario, std::vector<std::string> options, dsb_interrupted_fn interrupted) noexcept {
  attempt([&] {
    if (claim_own_assignment()) return join(nullptr);
    if (scenario == nullptr && !base::environment_variable(manifest_variable).empty()) return join(nullptr);
    if (scenario == nullptr) {
      throw schemas::InputError(R"(there is no run to join. Give the network a scenario, or name this program in one, )"
                                R"(as a federate with "hosts", and start that with `dsb run`)");
    }
    options.insert(options.begin(), caller::application_option);
    start_launcher(scenario, std::move(options), interrupted);
    const std::optional<std::string> path = launcher_->await_assignment();
    if (!path) {
      take_outcome();
      if (error_ == DSB_OK) throw schemas::InputError("the run ended without this program; check its options");
      return;
    }
    const Invitation invitation{*path, launcher_->status_fd(), is_interrupted_};
    join(&invitation);
  });
}

void Network::join(const Invitation* invitation) {
  guarded(federate_.get(), [&] { federate_->open("application", invitation); });
  register_envelope(federate_.get());
  guarded(federate_.get(), [&] {
    federate_->complete_registration();
    application_.emplace(*federate_);
    const dsb_run& run = federate_->view().run;
    run_.federate = run.federate;
    run_.seed = run.seed;
    run_.stop = run.stop;
  });
  if (federate_->error() != DSB_OK) settle_error();
}

void Network::simulate(const char* scenario, std::vector<std::string> options,
                       dsb_interrupted_fn interrupted) noexcept {
  attempt([&] {
    start_launcher(scenario, std::move(options), interrupted);
    take_outcome();
    finished_ = true;
  });
}

void Network::finish() noexcept {
  if (finished_) return;
  use([this](Application& application) {
    application.drain();
    federate_->finish();
  });
  finished_ = true;
  if (launcher_) attempt([this] { take_outcome(); });
}

void Network::take_outcome() {
  StartedLauncher::Outcome outcome = launcher_->await_outcome();
  launcher_.reset();
  error_ = outcome.status;
  if (error_ == DSB_OK) {
    results_ = std::move(outcome.text);
  } else {
    error_message_ = std::move(outcome.text);
  }
}

// Only the launcher knows how a peer died, so its account is the better one.
void Network::settle_error() noexcept {
  if (launcher_ && !interrupted_) attempt([this] { take_outcome(); });
  launcher_.reset();
  if (error_ != DSB_OK) return;
  error_ = federate_->error();
  error_message_ = federate_->error_message();
}

void Network::fail(const char* reason) noexcept {
  if (error_ != DSB_OK || finished_) return;
  federate_->fail_here(DSB_FAILED, reason);
  // The cause is known, so the launcher need not give its account.
  launcher_.reset();
  settle_error();
}

int Network::close() noexcept {
  if (error_ == DSB_OK && !finished_) {
    fail("it closed without finishing");
    // Most likely an exception is on its way to say why.
    error_shown_ = in_charge_ && std::uncaught_exceptions() > 0;
  }
  if (!in_charge_ && federate_->error() != DSB_OK) return federate_->close();
  if (error_ == DSB_OK) return 0;
  if (!error_shown_) std::fprintf(stderr, "error: %s\n", error_message_.c_str());
  return error_ == DSB_REFUSED ? 2 : 1;
}

}  // namespace dsb::backplane
