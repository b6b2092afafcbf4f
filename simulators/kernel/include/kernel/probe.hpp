#pragma once

#include <functional>

#include "kernel/event.hpp"

/// How a trace watches an engine from outside. This header is C++17, for ns-3.
namespace dsb::kernel {

struct Reading {
  model::TraceValues values{};
  bool changes_unaided = false;  ///< A later reading may differ though no event runs, as when a queue drains.
};

/// Reads this federate's share of one trace. Call it when exactly the events before the time have run, at times that
/// never fall. It is empty if the federate has no share.
using Probe = std::function<Reading(Time)>;

}  // namespace dsb::kernel
