#include "adapters/reporting.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "schemas/wording.hpp"

namespace dsb::adapters {
namespace {

std::string dotted(model::Address address) {
  return fmt::format("{}.{}.{}.{}", address >> 24U, address >> 16U & 0xffU, address >> 8U & 0xffU, address & 0xffU);
}

void warn_of_node_drops(Report report, const kernel::Tally& tally) {
  // By kernel::DropReason.
  constexpr std::array<std::pair<const char*, const char*>, 3> causes{{
      {"with no route", "gave them an address that is not in the scenario"},
      {"whose TTL ran out", "lowered their TTL, or sent them round in a loop"},
      {"that no flow expects", "changed their addresses or ports, or sent them on without their baggage"},
  }};
  for (std::size_t index = 0; index < causes.size(); ++index) {
    const auto& [packets, time, ip] = tally.node_drops[index];
    if (packets == 0) continue;
    report.warning(fmt::format("it dropped {} {}, the first from {} to {} at {} s; see whether an outside simulator {}",
                               schemas::counted(packets, "packet"), causes[index].first, dotted(ip.source),
                               dotted(ip.destination), schemas::exact_seconds(time), causes[index].second));
  }
}

}  // namespace

void add_to_report(Report report, const kernel::Tally& tally) {
  report.count(DSB_EVENTS, tally.events);
  report.count(DSB_HOPS, tally.hops);
  report.count(DSB_CREATED, tally.created);
  report.count(DSB_DELIVERED, tally.delivered);
  report.count(DSB_DROPPED, tally.dropped);
  report.count(DSB_FINGERPRINT, tally.fingerprint);
  report.activity(tally.last_activity);
  tally.throughput.for_each_bin([&](Time start, std::uint64_t bytes) { report.throughput(start, bytes); });
  warn_of_node_drops(report, tally);
}

void add_to_report(Report report, const kernel::FlowOutcome& flow) {
  if (flow.bytes_delivered + flow.retransmissions + flow.radio_retries == 0) return;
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
