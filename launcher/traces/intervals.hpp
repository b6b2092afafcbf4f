#pragma once

#include <functional>

#include "model/network.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

/// The time between two samples of a trace, with the values of all federates added up.
struct TraceInterval {
  std::size_t trace;  ///< In `Network::traces`.
  model::Time begin;
  model::Time end;
  const model::TraceValues& before;
  const model::TraceValues& after;
};

/// Visits them in the order of their ends, and then of their traces. A flow's go on until it completes, and the others'
/// until the run ends. It holds one block of each federate in memory. Throws RunError.
void for_each_interval(const model::Network& network, const Results& results,
                       const std::function<void(const TraceInterval&)>& visit);

/// When the last thing that a trace could show happened.
model::Time end_of_subject(const model::Trace& trace, const Results& results);

}  // namespace dsb::launcher
