// SPDX-License-Identifier: GPL-2.0-only
#include "probes.hpp"

#include <ns3/queue-disc.h>
#include <ns3/queue.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-phy-state-helper.h>
#include <ns3/wifi-phy.h>
#include <ns3/wifi-remote-station-manager.h>

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "field_channel.hpp"
#include "kernel/air_use.hpp"

namespace dsb::ns3_adapter {
namespace {

/// ns-3 has moved this type into its namespace, so it goes by a function that returns one.
using WifiPhyState = decltype(std::declval<ns3::WifiPhyStateHelper>().GetState());

struct QueueWatch {
  /// ns-3 queues even a packet that finds the link idle, so only a length that lasts for some time counts.
  void on_change(std::uint32_t before, std::uint32_t after) {
    if (std::exchange(changed_at, now()) != now()) peak = std::max(peak, waiting);
    waiting = waiting + after - before;
  }

  std::uint64_t waiting = 0;
  std::uint64_t peak = 0;  ///< Since the last reading.
  std::uint64_t marks = 0;
  model::Time changed_at{};
};

struct AirWatch {
  kernel::AirUse use;
  std::vector<model::Time> sends_until;  ///< By radio.
};

kernel::Probe probe_link(const LinkEnd& end) {
  const auto watch = std::make_shared<QueueWatch>();
  const ns3::Callback<void, std::uint32_t, std::uint32_t> on_change(
      [watch](std::uint32_t before, std::uint32_t after) { watch->on_change(before, after); });
  ns3::StaticCast<ns3::PointToPointNetDevice>(end.device())
      ->GetQueue()
      ->TraceConnectWithoutContext("PacketsInQueue", on_change);
  if (const ns3::Ptr<ns3::QueueDisc>& discipline = end.queue_disc()) {
    discipline->TraceConnectWithoutContext("PacketsInQueue", on_change);
    discipline->TraceConnectWithoutContext("Mark", ns3::Callback<void, ns3::Ptr<const ns3::QueueDiscItem>, const char*>(
                                                       [watch](const auto&, const char*) { ++watch->marks; }));
  }
  return [watch, &end](model::Time /*time*/) {
    kernel::Reading reading;
    const std::uint64_t peak = std::max(std::exchange(watch->peak, watch->waiting), watch->waiting);
    reading.values[model::link_trace::queue] = watch->waiting;
    reading.values[model::link_trace::peak_queue] = peak;
    reading.values[model::link_trace::bytes] = end.counts().bytes;
    reading.values[model::link_trace::drops] = end.counts().drops;
    reading.values[model::link_trace::marks] = watch->marks;
    reading.changes_unaided = peak != watch->waiting;
    return reading;
  };
}

/// An end that is in another federate is null.
kernel::Probe probe_flow(const FlowEnd* sending, const FlowEnd* receiving) {
  if (sending == nullptr && receiving == nullptr) return {};
  return [sending, receiving](model::Time /*time*/) {
    kernel::Reading reading;
    if (sending != nullptr) sending->add_to(reading.values);
    if (receiving != nullptr) reading.values[model::flow_trace::bytes_delivered] = receiving->outcome().bytes_delivered;
    return reading;
  };
}

kernel::Probe probe_cell(const WifiCell& cell, const model::Cell& given) {
  const auto watch = std::make_shared<AirWatch>(AirWatch{{}, std::vector<model::Time>(given.radios.size())});
  for (std::size_t radio = 0; radio < given.radios.size(); ++radio) {
    const auto device = ns3::StaticCast<ns3::WifiNetDevice>(cell.device_of(given.radios[radio].node));
    // A radio that is switched off goes through the motions, and the channel carries nothing from it.
    const auto is_on = [place = given.field ? ns3::StaticCast<Whereabouts>(device->GetPhy()->GetMobility()) : nullptr] {
      return !place || place->is_on();
    };
    const auto on_state = [watch, radio, is_on](const ns3::Time& start, const ns3::Time& length, WifiPhyState state) {
      if (state != WifiPhyState::TX || !is_on()) return;
      watch->use.airtime += from_ns3(length);
      watch->sends_until[radio] = from_ns3(start + length);
    };
    device->GetPhy()->GetState()->TraceConnectWithoutContext(
        "State", ns3::Callback<void, ns3::Time, ns3::Time, WifiPhyState>(on_state));
    const ns3::Callback<void, ns3::Mac48Address> on_failure(
        [watch, is_on](const ns3::Mac48Address& /*receiver*/) { watch->use.collisions += is_on() ? 1 : 0; });
    for (const char* source : {"MacTxDataFailed", "MacTxRtsFailed"})
      device->GetRemoteStationManager()->TraceConnectWithoutContext(source, on_failure);
  }
  return [watch, &cell](model::Time time) {
    model::Time yet_to_send{};
    for (const model::Time end : watch->sends_until) yet_to_send += std::max(end, time) - time;
    return watch->use.reading(yet_to_send, cell.counts());
  };
}

}  // namespace

std::vector<kernel::Probe> probes_for(const model::Network& network,
                                      const std::vector<std::array<LinkEnd*, 2>>& link_ends,
                                      const std::deque<WifiCell>& cells,
                                      const std::map<std::uint32_t, const FlowEnd*>& flow_ends) {
  std::map<std::uint32_t, const LinkEnd*> ends_by_channel;
  std::map<std::uint32_t, std::size_t> cells_by_channel;
  for (const std::array<LinkEnd*, 2>& ends : link_ends) {
    for (const LinkEnd* end : ends) {
      if (end != nullptr) ends_by_channel[end->counts().channel] = end;
    }
  }
  for (std::size_t index = 0; index < cells.size(); ++index) cells_by_channel[cells[index].counts().channel] = index;
  const auto flow_end = [&](std::uint32_t subject) {
    return flow_ends.count(subject) != 0 ? flow_ends.at(subject) : nullptr;
  };
  std::vector<kernel::Probe> probes;
  for (const model::Trace& trace : network.traces) {
    kernel::Probe& probe = probes.emplace_back();
    const std::uint32_t subject = trace.subject;
    if (trace.kind == model::Trace::Kind::flow) {
      probe = probe_flow(flow_end(subject), flow_end(subject ^ 1U));
    } else if (trace.kind == model::Trace::Kind::link && ends_by_channel.count(subject) != 0) {
      probe = probe_link(*ends_by_channel[subject]);
    } else if (trace.kind == model::Trace::Kind::cell && cells_by_channel.count(subject) != 0) {
      probe = probe_cell(cells[cells_by_channel[subject]], network.cells[cells_by_channel[subject]]);
    }
  }
  return probes;
}

}  // namespace dsb::ns3_adapter
