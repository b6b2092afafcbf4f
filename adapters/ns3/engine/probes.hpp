// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "flow_end.hpp"
#include "kernel/probe.hpp"
#include "link_end.hpp"
#include "wifi_cell.hpp"

/// The probes of traces. They listen to ns-3's trace sources, so call these before the run.
namespace dsb::ns3_adapter {

kernel::Probe probe_link(const LinkEnd& end);
/// An end that is in another federate is null.
kernel::Probe probe_flow(const FlowEnd* sending, const FlowEnd* receiving);
kernel::Probe probe_cell(const WifiCell& cell, const model::Cell& given);

}  // namespace dsb::ns3_adapter
