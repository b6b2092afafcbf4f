// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <ns3/data-rate.h>
#include <ns3/queue-disc.h>
#include <ns3/tcp-congestion-ops.h>

#include <cstdint>

#include "model/network.hpp"

/// ns-3's counterparts of a scenario's models. These throw schemas::InputError, naming a model that has none. The ns-3
/// engine's description in model/engines.hpp lists the same names, so that a scenario is refused before it starts.
namespace dsb::ns3_adapter {

/// For any queue but a plain drop-tail one, which is the device's own. `stream` numbers its random stream.
ns3::Ptr<ns3::QueueDisc> make_queue_disc(const model::QueueOptions& queue, const ns3::DataRate& rate,
                                         std::int64_t stream);

ns3::Ptr<ns3::TcpCongestionOps> make_congestion_ops(const model::ModelChoice& congestion);

}  // namespace dsb::ns3_adapter
