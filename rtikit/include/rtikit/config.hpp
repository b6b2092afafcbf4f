#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rtikit/types.hpp"

namespace dsb::rtikit {

enum class TransportKind {
  shm,  ///< Shared memory between the federates of a host, TCP between hosts.
  tcp,  ///< TCP everywhere.
  mpi,  ///< Under mpirun; `rank` must be the MPI rank. Needs no `master` or `token`.
};

enum class SyncKind { automatic, butterfly, null, ideal };

/// How one federate joins its federation. All give the same names, transport, sync, stop, digest and token.
struct Config {
  Rank rank = 0;
  std::vector<std::string> names{"federate"};  ///< Of all federates, by rank.
  TransportKind transport = TransportKind::shm;
  SyncKind sync = SyncKind::automatic;
  Time stop = never;   ///< Nothing happens at this time or later.
  std::string digest;  ///< Any text that identifies the scenario and its partition.

  std::string token;   ///< The run's secret; see make_token().
  std::string master;  ///< "HOST:PORT" of federate 0. Empty on a single host: the token finds it, with no port.
  std::string listen;  ///< The IP address to listen on. Empty: the one that reaches `master`, else loopback.
  WallTime join_timeout{60};
  WallTime network_timeout{30};  ///< How long a host may be unreachable. A stopped process is waited for.
  int launcher_pid = 0;          ///< The federate ends when this process does. 0: none.

  /// Null messages go out every f = lookahead / nulls_per_lookahead of simulated time, and windows last at most f.
  /// 1 is lazy, and so is 0. They also go out before blocking.
  unsigned nulls_per_lookahead = 2;

  /// A folder. SyncKind::ideal replays the run recorded there; any other algorithm records into it. Empty: neither.
  std::string recording;

  // For experiments and tests. None of them changes a result.
  bool fast_path = true;
  bool nlbts = true;   ///< The butterfly: join a reduction only when blocked.
  WallTime jitter{0};  ///< Sleep for a random time up to this long, before one request in eight.
};

/// A federate that has been blocked for a second or more.
struct Wait {
  Rank peer;  ///< Whom it needs to hear from, who may be waiting for another in turn.
  Time time;  ///< Its simulated time.
  WallTime waited;
};

struct Hooks {
  /// Called about once a second while blocked, on the federate's own thread.
  std::function<void(const Wait&)> on_wait;

  /// The run has failed and the federate, busy in a long event, has not called in for half a second. Called on a
  /// background thread, which then ends the process with status 1. Without it the reason goes to standard error.
  std::function<void(const std::string& reason)> on_fatal;
};

/// The names on the command line: "shm", "tcp", "mpi"; "auto", "butterfly", "null", "ideal".
std::string_view name_of(TransportKind transport);
std::string_view name_of(SyncKind sync);
std::optional<TransportKind> transport_named(std::string_view name);
std::optional<SyncKind> sync_named(std::string_view name);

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
