// SPDX-License-Identifier: GPL-2.0-only
#include "script.hpp"

#include <algorithm>
#include <utility>

#include "event_loop.hpp"

namespace dsb::ns2_adapter {
namespace {

std::string quoted(const std::string& name) { return '"' + name + '"'; }

bool asks_too_much_of_full_tcp(const Flow& flow) {
  const model::TcpOptions usual;
  return flow.protocol == schemas::ip::tcp_number &&
         (flow.congestion != usual.congestion.name || flow.sack || flow.ecn || flow.receive_window > 0xffff ||
          flow.min_rto != usual.min_rto || flow.initial_rto != usual.initial_rto);
}

}  // namespace

void Script::install(const std::string& ns2_node, const std::string& name) {
  for (const auto& [taken_name, taken_node] : ns2_nodes_) {
    if (taken_name == name) throw Error(DSB_REFUSED, "node " + quoted(name) + " is installed twice");
    if (taken_node == ns2_node) {
      throw Error(DSB_REFUSED, "one ns-2 node cannot be both " + quoted(taken_name) + " and " + quoted(name));
    }
  }
  ns2_nodes_[name] = ns2_node;
}

void Script::run() {
  try {
    if (federate_) throw Error(DSB_FAILED, "a federated script runs its simulator once");
    join();
    run_events(*federate_, *network_, now_, events_);
    finish();
  } catch (const Error& error) {
    running_ = false;
    if (federate_) dsb_fail(federate_->handle(), error.refused() ? DSB_REFUSED : DSB_FAILED, error.what());
    network_.reset();
    federate_.reset();
    Tcl_Exit(error.refused() ? 2 : 1);
  }
}

void Script::join() {
  federate_.emplace("ns-2");
  register_protocols(*federate_, sequence_unit());
  federate_->complete_registration();
  network_.emplace(*federate_, now_);
  install_nodes();
  for (const Socket& socket : sockets_) connect_agent(socket);
  for (const Flow& flow : federate_->flows()) add_flow(flow);
  running_ = true;
}

SequenceUnit Script::sequence_unit() const {
  const auto has = [this](AgentKind kind) {
    return std::any_of(sockets_.begin(), sockets_.end(),
                       [kind](const Socket& each) { return kind_of(each.agent) == kind; });
  };
  if (!has(AgentKind::one_way_tcp)) return SequenceUnit::bytes;
  const std::vector<Flow>& flows = federate_->flows();
  const auto is_tcp = [](const Flow& flow) { return flow.protocol == schemas::ip::tcp_number; };
  if (has(AgentKind::full_tcp) || std::any_of(flows.begin(), flows.end(), is_tcp)) {
    throw Error(DSB_REFUSED,
                "the script connects one-way TCP, which counts packets, beside FullTcp or a TCP flow of the scenario, "
                "which count bytes; use Agent/TCP/FullTcp throughout");
  }
  return SequenceUnit::packets;
}

void Script::install_nodes() {
  std::map<std::string, std::string> unused = ns2_nodes_;
  for (const dsb::Node& node : federate_->nodes()) {
    if (unused.erase(node.name) == 0) {
      throw Error(DSB_REFUSED, "the scenario puts node " + quoted(node.name) + " here, but the script has no " +
                                   "\"backplane install $node " + node.name + "\"");
    }
    network_->install(node, ns2_nodes_.at(node.name));
  }
  if (!unused.empty()) {
    throw Error(DSB_REFUSED, "the script installs node " + quoted(unused.begin()->first) +
                                 ", which the scenario does not put on this federate");
  }
  for (const Subnet& subnet : federate_->subnets()) {
    if (subnet.node == nullptr) continue;
    throw Error(DSB_REFUSED,
                "node " + quoted(subnet.node_name) + R"( has "networks", but ns-2's nodes have no IP addresses)");
  }
}

void Script::connect_agent(const Socket& socket) {
  const std::string ns2_node =
      evaluate("if {[" + socket.agent + " info vars node_] ne {}} {" + socket.agent + " set node_}");
  const std::vector<dsb::Node>& nodes = federate_->nodes();
  const auto node = std::find_if(nodes.begin(), nodes.end(),
                                 [&](const dsb::Node& each) { return ns2_nodes_.at(each.name) == ns2_node; });
  if (node == nodes.end()) {
    throw Error(DSB_REFUSED,
                "the agent for port " + std::to_string(socket.port) + " is not attached to an installed node");
  }
  const std::optional<std::uint32_t> peer = federate_->address_of(socket.peer);
  if (!peer) throw Error(DSB_REFUSED, "the script connects to " + quoted(socket.peer) + ", which the scenario lacks");
  endpoints_.emplace_back(*network_, socket.agent, Connection{&*node, socket.port, *peer, socket.peer_port});
}

void Script::add_flow(const Flow& flow) {
  if (asks_too_much_of_full_tcp(flow)) {
    federate_->report().warning(
        "its end of a TCP flow is NewReno with ns-2's own timeouts, no SACK, no ECN and no window above 65535 bytes");
  }
  for (const auto& [side, node] : {std::pair(FlowEnd::Side::from, flow.from), {FlowEnd::Side::to, flow.to}}) {
    if (node != nullptr) flow_ends_.emplace_back(*federate_, *network_, flow, side, ns2_nodes_.at(node->name));
  }
}

void Script::finish() {
  if (!std::exchange(running_, false)) return;
  for (FlowEnd& end : flow_ends_) end.report_outcome();
  network_->finish();
  federate_->report().count(DSB_EVENTS, events_);
  federate_->finish();
}

}  // namespace dsb::ns2_adapter
