#pragma once

#include "backplane/delta_log.hpp"
#include "base/federation.hpp"
#include "dsb/tracing.h"

namespace dsb::backplane {

/// The next piece of what one federate has traced.
struct TraceBlock {
  base::Rank rank = 0;
  /// In order of time: the time, the trace's place in the scenario's, and how its values have changed.
  DeltaLog<2 + DSB_SAMPLE_VALUES> samples;
};

}  // namespace dsb::backplane
