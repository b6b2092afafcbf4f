#pragma once

#include <algorithm>
#include <dsb/federate.hpp>

#include "common/tally.hpp"

/// Hands an engine's counts to the backplane. This header is C++17, for ns-3.
namespace dsb::adapters {

inline void add_to_report(Report report, const sim::Tally& tally) {
  report.count(DSB_EVENTS, tally.events);
  report.count(DSB_HOPS, tally.hops);
  report.count(DSB_CREATED, tally.created);
  report.count(DSB_DELIVERED, tally.delivered);
  report.count(DSB_DROPPED, tally.dropped);
  report.count(DSB_FINGERPRINT, tally.fingerprint);
  report.activity(tally.last_activity);
  tally.throughput.for_each_bin([&](Time start, std::uint64_t bytes) { report.throughput(start, bytes); });
}

inline void add_to_report(Report report, const sim::FlowOutcome& flow) {
  if (flow.bytes_delivered + flow.retransmissions + flow.radio_retries == 0) return;
  const auto saturated = [](std::uint64_t count) {
    return static_cast<std::uint32_t>(std::min<std::uint64_t>(count, UINT32_MAX));
  };
  report.flow(static_cast<std::uint32_t>(flow.flow), flow.bytes_delivered, flow.completed_at,
              saturated(flow.retransmissions), saturated(flow.radio_retries));
}

inline void add_to_report(Report report, const sim::ChannelOutcome& use) {
  report.channel(use.channel, use.packets, use.bytes, use.drops);
}

}  // namespace dsb::adapters
