#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "backplane/manifest.hpp"
#include "backplane/report.hpp"
#include "backplane/trace_block.hpp"
#include "base/federation.hpp"

/// What a federate tells its launcher, on `Assignment::status_fd`.
namespace dsb::backplane {

/// The federate has read its assignment, and goes on to meet its peers.
struct Joined {};

/// The consensus succeeded and the run begins.
struct Running {
  std::vector<Manifest> manifests;  ///< By rank, from federate 0 only: reach_consensus gives the table.
};

/// How far the federate has come. It sends at most ten of these a second.
struct Progress {
  base::Time time{};
  std::uint64_t bytes_delivered = 0;  ///< Payload, at this federate so far.
};

/// The consensus's warnings come from federate 0 only.
struct Warning {
  std::string text;
};

/// The last status of a federate that fails. Its peers' failures carry the same text, which names the one at fault.
struct Failure {
  bool refused = false;  ///< Exit status 2 rather than 1.
  std::string text;
};

/// The last status of a federate that succeeds. Federate 0 sends everyone's TraceBlocks and Report before it.
struct Finished {};

using Status = std::variant<Joined, Running, Progress, base::Wait, Warning, Failure, Report, Finished, TraceBlock>;

std::vector<std::byte> encode_status(const Status& status);

/// Cuts the stream into statuses.
class StatusDecoder {
 public:
  void feed(const void* bytes, std::size_t size);

  /// The next whole status, if there is one. Throws std::runtime_error for another version or a corrupt stream.
  std::optional<Status> next();

 private:
  std::vector<std::byte> pending_;
  std::size_t consumed_ = 0;
};

}  // namespace dsb::backplane
