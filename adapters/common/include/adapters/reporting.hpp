#pragma once

#include <dsb/federate.hpp>

#include "kernel/tally.hpp"

/// Hands an engine's counts to the backplane. This header is C++17, for ns-3.
namespace dsb::adapters {

/// Also warns of packets that nodes dropped.
void add_to_report(Report report, const kernel::Tally& tally);
void add_to_report(Report report, const kernel::FlowOutcome& flow);
void add_to_report(Report report, const kernel::ChannelOutcome& use);

}  // namespace dsb::adapters
