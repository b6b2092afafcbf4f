// SPDX-License-Identifier: GPL-2.0-only
#include "flow_end.hpp"

#include <algorithm>
#include <utility>

namespace dsb::ns2_adapter {
namespace {

constexpr std::uint32_t largest_unscaled_window = 0xffff;
constexpr std::uint64_t largest_transfer = 2'000'000'000;  // FullTcp counts in an int.
constexpr unsigned most_timeouts = 15;                     // As on the engines.

std::string make_agent(const Flow& flow, const std::string& ns2_node) {
  const bool is_tcp = flow.protocol == schemas::ip::tcp_number;
  if (is_tcp && flow.bytes > largest_transfer) {
    throw Error(DSB_REFUSED, "flow " + std::to_string(flow.id) + " is longer than the 2 GB that FullTcp can count");
  }
  const std::string agent = evaluate(is_tcp ? "new Agent/TCP/FullTcp/Newreno" : "new Agent/UDP");
  const auto set = [&agent](const char* variable, std::uint64_t value) {
    evaluate(agent + " set " + variable + " " + std::to_string(value));
  };
  set("fid_", flow.id);
  if (is_tcp) {
    set("segsize_", flow.packet);
    set("window_", std::max(1U, std::min(flow.receive_window, largest_unscaled_window) / flow.packet));
    set("windowInit_", flow.initial_window);
    set("segsperack_", flow.delayed_ack ? 2 : 1);
    set("nodelay_", 1);
  } else {
    set("packetSize_", flow.packet + udp_headers);
  }
  evaluate("[Simulator instance] attach-agent " + ns2_node + " " + agent);
  evaluate(agent + " reset");
  return agent;
}

Connection connection_of(const Flow& flow, FlowEnd::Side side) {
  if (side == FlowEnd::Side::from) return {flow.from, flow.source_port, flow.destination, flow.destination_port};
  return {flow.to, flow.destination_port, flow.source, flow.source_port};
}

}  // namespace

FlowEnd::FlowEnd(Federate& federate, Network& network, const Flow& flow, Side side, const std::string& ns2_node)
    : report_(federate.report()),
      network_(&network),
      flow_(flow),
      application_(side, flow, federate.seed()),
      agent_name_(make_agent(flow, ns2_node)),
      endpoint_(network, agent_name_, connection_of(flow, side)) {
  endpoint_.agent().attachApp(this);
  if (is_tcp()) endpoint_.after_timeouts(most_timeouts, [this] { schedule(silence_, network_->now()); });
  if (is_tcp() && side == Side::to) endpoint_.agent().listen();
  schedule(action_, application_.next_action());
}

void FlowEnd::schedule(Event& event, Time time) {
  if (time == never || event.uid_ > 0) return;
  Scheduler& scheduler = Scheduler::instance();
  scheduler.schedule(this, &event, std::max(0.0, in_seconds(time) - scheduler.clock()));
}

void FlowEnd::handle(Event* event) {
  if (event == &silence_) {
    // FullTcp would retransmit for ever. A reset stops its timers.
    failed_ = true;
    evaluate(agent_name_ + " reset");
  }
  if (failed_) return;
  if (event == &action_) act();
  if (is_tcp()) write();
}

void FlowEnd::act() {
  const auto bytes = static_cast<int>(application_.act());
  if (!is_tcp()) endpoint_.agent().sendmsg(bytes + udp_headers);
  schedule(action_, application_.next_action());
}

void FlowEnd::write() {
  Agent& agent = endpoint_.agent();
  const auto fresh = static_cast<int>(application_.offered() - written_);
  const bool closes = application_.wants_to_close() && !std::exchange(closed_, true);
  // The first write opens the connection, and forgets a wish to close.
  const bool opens = written_ == 0 && closes;
  written_ = application_.offered();
  if (fresh > 0) agent.sendmsg(fresh, closes ? "MSG_EOF" : nullptr);
  if (opens) agent.sendmsg(0, "MSG_EOF");
  if (closes && fresh == 0) agent.close();
}

void FlowEnd::recv(int bytes) {
  if (bytes == 0) return;
  application_.deliver(network_->now(), static_cast<std::uint64_t>(bytes));
  report_.throughput(network_->now(), static_cast<std::uint64_t>(bytes));
  if (flow_.pattern != DSB_REQUEST_RESPONSE) return;
  // The agent is in the middle of a segment, so it is written to afterwards.
  schedule(reply_, network_->now());
  schedule(action_, application_.next_action());
}

void FlowEnd::process_data(int packet_bytes, AppData* /*data*/) { recv(packet_bytes - udp_headers); }

void FlowEnd::report_outcome() {
  const auto retransmissions = is_tcp() ? std::stoul(evaluate(agent_name_ + " set nrexmitpack_")) : 0;
  report_.flow(flow_.id, application_.delivered(), application_.completed_at(),
               static_cast<std::uint32_t>(retransmissions));
}

}  // namespace dsb::ns2_adapter
