#include "host.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "adapters/ip_bytes.hpp"
#include "adapters/packet_id.hpp"

namespace dsb::lwip_adapter {

void check_part(Federate& federate) {
  if (federate.nodes().size() != 1) {
    throw Error(DSB_REFUSED, fmt::format("lwIP is one host, but {} nodes are placed on it; give each a federate",
                                         federate.nodes().size()));
  }
  const char* const name = federate.nodes().front().name;
  if (federate.links().size() != 1) {
    throw Error(DSB_REFUSED,
                fmt::format(R"(node "{}" has {} links, but lwIP is a host with one; put a router next to it)", name,
                            federate.links().size()));
  }
  if (std::ranges::any_of(federate.subnets(), [](const Subnet& subnet) { return subnet.node != nullptr; })) {
    throw Error(DSB_REFUSED, fmt::format(R"(node "{}" has "networks", but lwIP has nothing behind it)", name));
  }
  for (const Flow& flow : federate.flows()) {
    if (flow.protocol != IP_PROTO_TCP || flow.packet <= TCP_MSS) continue;
    throw Error(DSB_REFUSED,
                fmt::format(R"(flow {} has a "segment" of {} bytes, but this lwIP was built for at most {})", flow.id,
                            flow.packet, TCP_MSS));
  }
  if (std::ranges::any_of(federate.flows(), adapters::has_own_tcp_options)) {
    federate.report().warning(
        R"(lwIP's options are set when it is built; of the scenario's "tcp", only "segment" applies)");
  }
}

Host::Host(Federate& federate)
    : federate_(&federate), stack_(federate.nodes().front().address, [this](std::span<const std::uint8_t> bytes) {
        try {
          output(bytes);
        } catch (...) {
          failure_ = std::current_exception();
        }
      }) {
  for (const Flow& flow : federate.flows()) {
    FlowEnd& end = ends_.emplace_back(flow, federate.seed(), now_, federate.report());
    ends_by_port_[{flow.protocol, end.port()}] = &end;
    schedule(end);
  }
}

void Host::run() {
  while (const auto granted = federate_->next_event_request(next_event())) {
    now_ = *granted;
    stack_.advance(now_);
    while (const auto* arrival = federate_->receive()) input(arrival->packet);
    act_on_due_flows();
    if (failure_) std::rethrow_exception(failure_);
    federate_->report().count(DSB_EVENTS);
  }
  for (FlowEnd& end : ends_) end.report_outcome();
}

Time Host::next_event() const {
  return std::min(stack_.next_timer(), actions_.empty() ? never : actions_.begin()->first);
}

FlowEnd* Host::end_at(std::uint8_t transport, std::uint16_t port) const {
  const auto found = ends_by_port_.find({transport, port});
  return found == ends_by_port_.end() ? nullptr : found->second;
}

void Host::schedule(FlowEnd& end) {
  if (end.next_action() != never) actions_.emplace(end.next_action(), &end);
}

void Host::act_on_due_flows() {
  while (!actions_.empty() && actions_.begin()->first <= now_) {
    FlowEnd& end = *actions_.extract(actions_.begin()).mapped();
    if (end.next_action() > now_) continue;
    end.act();
    schedule(end);
  }
}

void Host::input(const dsb_ip_packet& packet) {
  bytes_.resize(packet.total_length);
  if (const char* flaw = dsb_build_ip_packet(&packet, bytes_.data(), bytes_.size())) throw Error(DSB_FAILED, flaw);
  federate_->report().delivery(now_, adapters::id_of(packet));
  FlowEnd* const end = end_at(packet.transport, packet.destination_port);
  const bool was_waiting = end != nullptr && end->next_action() == never;
  stack_.input(bytes_);
  if (was_waiting) schedule(*end);
}

void Host::output(std::span<const std::uint8_t> bytes) {
  dsb_ip_packet packet;
  if (const char* flaw = dsb_parse_ip_packet(bytes.data(), bytes.size(), &packet)) throw Error(DSB_FAILED, flaw);
  FlowEnd* const end = end_at(packet.transport, packet.source_port);
  if (end != nullptr && packet.transport == IP_PROTO_TCP) end->note_sent(packet);
  packet.payload = adapters::trimmed(packet.payload);
  federate_->report().count(DSB_CREATED);
  federate_->transmit(federate_->links().front(), now_, packet);
}

}  // namespace dsb::lwip_adapter
