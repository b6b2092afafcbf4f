#pragma once

#include <cstdint>

#include "backplane/spool.hpp"
#include "backplane/trace_block.hpp"
#include "control/launcher_link.hpp"
#include "rtikit/rti.hpp"

namespace dsb::backplane {

/// What a federate traces. All but the latest block waits on disk until the run is over.
class TraceLog {
 public:
  explicit TraceLog(base::Rank rank) { block_.rank = rank; }

  void add_sample(base::Time time, std::uint32_t trace, const std::uint64_t* changes);

  /// Every federate calls it. Federate 0 takes a block from each in turn, and passes them to its launcher.
  void hand_in(rtikit::Rti& rti, LauncherLink& launcher);

 private:
  void spool_block();

  TraceBlock block_;
  Spool spool_;
  base::Time latest_{};
};

}  // namespace dsb::backplane
