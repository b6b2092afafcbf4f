#pragma once

#include <dsb/dsb.h>

#include <cstdint>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "kernel/probe.hpp"

namespace dsb::adapters {

/// Reads an engine's probes between its events, and reports what has changed. It schedules no event, so it changes no
/// result and keeps no run from ending. This header is C++17, for ns-3.
class Sampler {
 public:
  /// There is a probe for each trace.
  Sampler(dsb_federate* federate, const std::vector<model::Trace>& traces, std::vector<kernel::Probe> probes);

  /// Call it when the engine's next event is certain, or with never at the end. Returns when the next sample is due:
  /// the engine may then run the events before that.
  model::Time sample_until(model::Time next_event);

 private:
  struct Series {
    model::Trace trace;
    kernel::Probe probe;
    model::TraceValues last{};
  };
  using Due = std::pair<model::Time, std::uint32_t>;

  /// False if the later samples are all the same until an event runs.
  bool sample(std::uint32_t index, model::Time time);

  dsb_federate* federate_;
  std::vector<Series> series_;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> due_;
};

}  // namespace dsb::adapters
