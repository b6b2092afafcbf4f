#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "model/time.hpp"

namespace dsb::model {

/// One thing that is watched during a run. It is sampled at `start`, at each later multiple of `every`, and at `stop`.
/// A sample at a time shows what happened before that time.
struct Trace {
  enum class Kind : std::uint8_t { link, flow, cell, packet };

  Kind kind = Kind::link;
  /// For a link or a cell, its channel. For a flow or a packet, twice the flow's identity, plus 1 for the way back.
  std::uint32_t subject = 0;
  Time every{};
  Time start{};
  Time stop = never;
  bool is_cut_short = false;  ///< `stop` is where the limit on rows falls.

  [[nodiscard]] std::uint32_t flow() const { return subject / 2; }
  [[nodiscard]] bool is_reverse() const { return subject % 2 != 0; }

  /// Never, after the last.
  [[nodiscard]] Time sample_after(Time time) const {
    return time >= stop ? never : std::min(stop, after(time - time % every, every));
  }
};

/// The numbers of one sample, at the places below. Those of several federates add up. All count from the start of the
/// run, except the queues and the state of TCP.
using TraceValues = std::array<std::uint64_t, 6>;

namespace link_trace {
enum : std::uint8_t { queue, peak_queue, bytes, drops, marks };
}

/// The first three are in bytes. The window, the threshold and the round trip are 0 while there is none.
namespace flow_trace {
enum : std::uint8_t { window, threshold, in_flight, round_trip_ns, bytes_delivered, retransmissions };
}

namespace cell_trace {
enum : std::uint8_t { airtime_ns, collisions, bytes, drops };
}

}  // namespace dsb::model
