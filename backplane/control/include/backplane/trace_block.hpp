#pragma once

#include <cstdint>
#include <vector>

#include "backplane/delta_log.hpp"
#include "base/federation.hpp"
#include "dsb/tracing.h"

namespace dsb::backplane {

/// A message that a federate sent over one of the scenario's links, and that may be of a followed flow.
struct SentMessage {
  std::uint32_t trace = 0;
  std::uint32_t channel = 0;
  base::Time arrival{};
  std::vector<std::uint8_t> message;
  std::vector<std::uint8_t> baggage;  ///< What the simulator handed back with it.
};

/// An item by its places in the consensus.
struct ItemPlace {
  std::uint32_t protocol = 0;
  std::uint32_t item = 0;

  bool operator==(const ItemPlace&) const = default;
};

/// The next piece of what one federate has traced.
struct TraceBlock {
  base::Rank rank = 0;
  /// In order of time: the time, the trace's place in the scenario's, and how its values have changed.
  DeltaLog<2 + DSB_SAMPLE_VALUES> samples;
  std::vector<SentMessage> messages;
  std::vector<ItemPlace> only_exported;  ///< Registered here with no way to import them.
  bool leaves_out_messages = false;      ///< It has kept as many as it may.
};

}  // namespace dsb::backplane
