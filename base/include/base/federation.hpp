#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/time.hpp"

/// Plain data that passes between a launcher and a federate's run-time infrastructure.
namespace dsb::base {

/// A federate's place in Config::names. Federate 0 is the master.
using Rank = std::uint32_t;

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

  std::string token;    ///< The run's secret.
  std::string master;   ///< "HOST:PORT" of federate 0. Empty on a single host: the token finds it, with no port.
  std::string listen;   ///< The IP address to listen on. Empty: the one that reaches `master`, else loopback.
  bool encrypt = true;  ///< A TCP connection is plain only if both of its ends clear this.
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

struct Statistics {
  std::uint64_t messages_sent = 0;  ///< One for each subscriber of each update.
  std::uint64_t messages_reflected = 0;
  /// Sent from here for `stop` or later, or received here and never reflected. At the end, over the
  /// federation, sent = reflected + undelivered.
  std::uint64_t undelivered = 0;
  std::uint64_t null_messages = 0;  ///< Not counting promises that rode on updates.
  std::uint64_t reductions = 0;
  std::uint64_t reduction_messages = 0;
  WallTime blocked{0};               ///< Between the start of the run and its finish.
  std::vector<WallTime> blocked_on;  ///< The same, by the rank waited for.
};

/// The names on the command line: "shm", "tcp", "mpi"; "auto", "butterfly", "null", "ideal".
std::string_view name_of(TransportKind transport);
std::string_view name_of(SyncKind sync);
std::optional<TransportKind> transport_named(std::string_view name);
std::optional<SyncKind> sync_named(std::string_view name);

}  // namespace dsb::base
