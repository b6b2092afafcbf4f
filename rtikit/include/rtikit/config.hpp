#pragma once

#include <functional>
#include <string>

#include "rtikit/types.hpp"

namespace dsb::rtikit {

using base::Config;
using base::Statistics;
using base::SyncKind;
using base::TransportKind;
using base::Wait;

struct Hooks {
  /// Called about once a second while blocked, on the federate's own thread.
  std::function<void(const Wait&)> on_wait;

  /// The run has failed and the federate, busy in a long event, has not called in for half a second. Called on a
  /// background thread, which then ends the process with status 1. Without it the reason goes to standard error.
  std::function<void(const std::string& reason)> on_fatal;

  /// For a process that outlives its runs, and so is never ended. Asked on the federate's own thread when a signal or a
  /// quarter of a second has passed in a wait. True fails the run.
  std::function<bool()> is_interrupted{};
};

/// Whether this will do for Config::master.
bool is_host_and_port(const std::string& text);

/// A fresh random token, in hexadecimal.
std::string make_token();

/// Whether this build has the MPI transport.
bool has_mpi();

/// Throws Refusal unless `config.recording` holds this federate's part of a run with the same digest, names and
/// stop. Rti checks it too; this lets a launcher refuse before it starts anything.
void check_recording(const Config& config);

/// The one-way latency of shm or tcp between two threads of this host. Takes about 50 ms. Throws Error for mpi.
WallTime measure_latency(TransportKind transport);

}  // namespace dsb::rtikit
