#pragma once

#include <dsb/federate.hpp>

#include "common/tally.hpp"

/// Hands an engine's counts to the backplane. This header is C++17, for ns-3.
namespace dsb::adapters {

/// Also warns of packets that nodes refused.
void add_to_report(Report report, const sim::Tally& tally);
void add_to_report(Report report, const sim::FlowOutcome& flow);
void add_to_report(Report report, const sim::ChannelOutcome& use);

}  // namespace dsb::adapters
