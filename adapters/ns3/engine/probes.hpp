// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <array>
#include <deque>
#include <map>
#include <vector>

#include "flow_end.hpp"
#include "kernel/probe.hpp"
#include "link_end.hpp"
#include "wifi_cell.hpp"

namespace dsb::ns3_adapter {

/// A probe for each of the network's traces, which is empty if its subject is in another federate. They listen to
/// ns-3's trace sources, so call this before the run. `flow_ends` are by the subject that each sends.
std::vector<kernel::Probe> probes_for(const model::Network& network,
                                      const std::vector<std::array<LinkEnd*, 2>>& link_ends,
                                      const std::deque<WifiCell>& cells,
                                      const std::map<std::uint32_t, const FlowEnd*>& flow_ends);

}  // namespace dsb::ns3_adapter
