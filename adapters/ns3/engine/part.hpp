// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "model/network.hpp"
#include "packet_codec.hpp"

namespace dsb::ns3_adapter {

/// Builds a federate's part of the scenario from ns-3's models, completes the registration, runs, and reports.
void run_part(const model::Network& network, Federate<Items>& federate);

}  // namespace dsb::ns3_adapter
