// SPDX-License-Identifier: GPL-2.0-only
#include "simulation.hpp"

#include "adapters/reporting.hpp"

namespace dsb::ns3_adapter {
namespace {

/// A few hundredths of a second's work.
constexpr std::uint64_t events_between_progress_reports = 10'000;

}  // namespace

Simulation::Simulation(Federate<Items>& federate, Devices devices)
    : federate_(&federate),
      scheduler_(&WindowScheduler::install()),
      codec_(federate.name()),
      boundary_(federate.links().size()),
      warns_of_options_(devices == Devices::others_too) {}

LinkEnd& Simulation::add_link_end(const ns3::Ptr<ns3::Node>& node, const LinkEnd::Settings& settings) {
  return *link_ends_.emplace_back(ns3::CreateObject<LinkEnd>(node, settings, *scheduler_, ledger_));
}

void Simulation::lead_out(LinkEnd& end, const Link& link) {
  boundary_[link.index] = &end;
  end.lead_to([this, &link](model::Time arrival, const ns3::Ptr<ns3::Packet>& packet) {
    if (federate_ == nullptr) return;
    const PacketCodec::Exported exported = codec_.to_items(*packet);
    federate_->send(link, arrival, exported.items, exported.baggage);
    --net_imports_;
  });
}

const FlowEnd& Simulation::add_flow_end(const ns3::Ptr<ns3::Node>& node, FlowEnd::Side side, const model::Flow& flow,
                                        const model::Behaviour& behaviour, TcpSettings settings) {
  return flow_ends_.emplace_back(node, side, flow, behaviour, settings, federate_->seed(), ledger_);
}

void Simulation::expect(const model::LinkChange& change) {
  for (const ns3::Ptr<LinkEnd>& end : link_ends_) {
    if (end->counts().channel == change.channel) end->expect(change);
  }
}

Simulation::Ending Simulation::run() {
  while (true) {
    while (scheduler_->next_time() < window_end_) {
      const model::Time end =
          before_events ? std::min(window_end_, before_events(scheduler_->next_time())) : window_end_;
      if (!scheduler_->run_before(end, events_between_progress_reports)) return Ending::stopped;
      if (hosting_ != nullptr) window_end_ = hosting_->window_end();
      federate_->report().progress(now(), ledger_.bytes_read());
    }
    if (hosting_ != nullptr) hosting_->before_request();
    const std::optional<Window> window = federate_->next_window(scheduler_->next_time());
    if (!window) return Ending::over;
    window_end_ = window->end;
    if (hosting_ != nullptr) hosting_->begin_window(window_end_);
    take_arrivals();
  }
}

void Simulation::take_arrivals() {
  while (const auto* arrival = federate_->receive()) {
    if (hosting_ != nullptr && arrival->packet.handover.present) {
      hosting_->take(*arrival->link, arrival->time, arrival->packet.handover, arrival->baggage);
      continue;
    }
    boundary_[arrival->link->index]->expect(arrival->time, codec_.to_packet(arrival->packet, arrival->baggage));
    ++net_imports_;
  }
  if (BaggageTag::options_seen && std::exchange(warns_of_options_, false)) {
    federate_->report().warning(
        "ns-3 has no IPv4 options. It carries them, and they take time on the scenario's links, but not on its other "
        "devices");
  }
}

std::uint64_t Simulation::packets_on_links() const {
  std::uint64_t packets = scheduler_->arrivals_pending();
  for (const ns3::Ptr<LinkEnd>& end : link_ends_) packets += end->packets_waiting();
  return packets;
}

std::int64_t Simulation::packets_unseen() const {
  return ledger_.balance() + net_imports_ - static_cast<std::int64_t>(packets_on_links());
}

void Simulation::report() const {
  Report report = federate_->report();
  report.count(DSB_EVENTS, scheduler_->events());
  report.count(DSB_IN_FLIGHT, packets_on_links());
  adapters::add_to_report(report, ledger_.tally());
  for (const ns3::Ptr<LinkEnd>& end : link_ends_) adapters::add_to_report(report, end->counts());
  for (const FlowEnd& end : flow_ends_) adapters::add_to_report(report, end.outcome());
}

}  // namespace dsb::ns3_adapter
