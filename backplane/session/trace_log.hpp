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
  /// Only while it `takes_messages`, which ends at a limit on their bytes.
  void add_message(SentMessage sent);
  void add_only_exported(ItemPlace place) { block_.only_exported.push_back(place); }
  [[nodiscard]] bool takes_messages() const { return takes_messages_; }

  /// Every federate calls it. Federate 0 takes a block from each in turn, and passes them to its launcher.
  void hand_in(rtikit::Rti& rti, LauncherLink& launcher);

 private:
  void spool_block();

  TraceBlock block_;
  Spool spool_;
  base::Time latest_{};
  std::size_t message_bytes_in_block_ = 0;
  std::uint64_t message_bytes_ = 0;
  bool takes_messages_ = true;
};

}  // namespace dsb::backplane
