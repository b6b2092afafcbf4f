#include "adapters/reporting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "schemas/wording.hpp"

namespace dsb::adapters {
namespace {

/// How a warning describes the packets, and what an outside simulator may have done to them.
std::pair<const char*, const char*> explanation_of(kernel::DropReason reason) {
  switch (reason) {
    case kernel::DropReason::no_route:
      return {"with no route", "gave them an address that is not in the scenario"};
    case kernel::DropReason::ttl_expired:
      return {"whose TTL ran out", "lowered their TTL, or sent them round in a loop"};
    case kernel::DropReason::closed_port:
      return {"that no flow expects", "changed their addresses or ports, or sent them on without their baggage"};
    case kernel::DropReason::unknown_protocol:
      return {"that are neither TCP, UDP nor ICMP", "meant them for one of its own hosts; the engines' know no other"};
    case kernel::DropReason::cut_off:
      break;
  }
  throw std::logic_error("a node dropped a packet for an unknown reason");
}

void warn_of_node_drops(Report report, const kernel::Tally& tally) {
  for (const auto& [reason, drops] : tally.node_drops) {
    if (reason == kernel::DropReason::cut_off) continue;  // The scenario has asked for that.
    const auto [description, cause] = explanation_of(reason);
    const std::string advice =
        drops.port == 0
            ? fmt::format("see whether an outside simulator {}", cause)
            : fmt::format("nothing listens on port {} there: an engine's host takes only what the scenario sends it",
                          drops.port);
    report.warning(fmt::format("it dropped {} {}, the first from {} to {} at {} s; {}",
                               schemas::counted(drops.packets, "packet"), description, schemas::dotted(drops.ip.source),
                               schemas::dotted(drops.ip.destination), schemas::exact_seconds(drops.time), advice));
  }
}

}  // namespace

void add_to_report(Report report, const kernel::Tally& tally) {
  report.count(DSB_EVENTS, tally.events);
  report.count(DSB_HOPS, tally.hops);
  report.count(DSB_CREATED, tally.created);
  report.count(DSB_DELIVERED, tally.delivered);
  report.count(DSB_DROPPED, tally.dropped);
  report.count(DSB_MARKED, tally.marked);
  report.count(DSB_FINGERPRINT, tally.fingerprint);
  report.activity(tally.last_activity);
  tally.throughput.for_each_bin([&](Time start, std::uint64_t bytes) { report.throughput(start, bytes); });
  warn_of_node_drops(report, tally);
}

void add_to_report(Report report, const kernel::FlowOutcome& flow) {
  if (flow.bytes_delivered + flow.retransmissions + flow.radio_retries == 0 && flow.completed_at == never) return;
  const auto saturated = [](std::uint64_t count) {
    return static_cast<std::uint32_t>(std::min<std::uint64_t>(count, UINT32_MAX));
  };
  report.flow(static_cast<std::uint32_t>(flow.flow), flow.bytes_delivered, flow.completed_at,
              saturated(flow.retransmissions), saturated(flow.radio_retries));
}

void add_to_report(Report report, const kernel::ChannelOutcome& use) {
  report.channel(use.channel, use.packets, use.bytes, use.drops);
}

}  // namespace dsb::adapters
