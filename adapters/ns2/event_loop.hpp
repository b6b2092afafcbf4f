// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "network.hpp"

namespace dsb::ns2_adapter {

/// Runs the script's own scheduler, window by window, until the run is over or the script halts. It keeps `now`.
/// An arrival goes before ns-2's events of the same nanosecond, so the order never depends on where windows end.
void run_events(Federate& federate, Network& network, Time& now, std::uint64_t& events);

}  // namespace dsb::ns2_adapter
