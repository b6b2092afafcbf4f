#include <fmt/core.h>

#include "schemas/messages.hpp"
#include "schemas/text.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

constexpr std::uint32_t max_segment =
    schemas::ip::max_packet_bytes - schemas::ip::header_bytes - schemas::ip::tcp_header_bytes;

constexpr std::uint32_t max_receive_window = 1U << 30U;  // RFC 7323, 2.3.

model::Pattern read_pattern(const Value& flow, model::Protocol protocol) {
  if (flow["pattern"]) {
    return flow["pattern"].choice<model::Pattern>({{"bulk", model::Pattern::bulk},
                                                   {"constant_rate", model::Pattern::constant_rate},
                                                   {"on_off", model::Pattern::on_off},
                                                   {"request_response", model::Pattern::request_response}});
  }
  if (flow["request"] || flow["response"]) return model::Pattern::request_response;
  if (flow["on"] || flow["off"]) return model::Pattern::on_off;
  return flow["rate"] || protocol == model::Protocol::udp ? model::Pattern::constant_rate : model::Pattern::bulk;
}

void refuse_foreign_keys(const Value& flow, model::Protocol protocol, model::Pattern pattern) {
  const bool paced = pattern == model::Pattern::constant_rate || pattern == model::Pattern::on_off;
  if (protocol == model::Protocol::udp) {
    if (!paced) flow["protocol"].refuse("a UDP flow is constant_rate or on_off; bulk and request_response need TCP");
    flow.forbid({"tcp"}, "does not apply to a UDP flow");
  }
  if (!paced) flow.forbid({"rate", "packet"}, "applies only to constant_rate and on_off flows, which have a \"rate\"");
  if (pattern != model::Pattern::on_off) flow.forbid({"on", "off"}, "applies only to on_off flows");
  if (pattern == model::Pattern::request_response) return;
  flow.forbid({"request", "response", "exchanges", "think"}, "applies only to request_response flows");
  if (pattern != model::Pattern::on_off && flow["exponential"].flag_or(false)) {
    flow["exponential"].refuse("applies only to on_off and request_response flows");
  }
}

model::Behaviour read_behaviour(const Draft& draft, const Value& flow) {
  model::Behaviour behaviour;
  if (const Value protocol = flow["protocol"]) {
    behaviour.protocol =
        protocol.choice<model::Protocol>({{"tcp", model::Protocol::tcp}, {"udp", model::Protocol::udp}});
  }
  behaviour.pattern = read_pattern(flow, behaviour.protocol);
  refuse_foreign_keys(flow, behaviour.protocol, behaviour.pattern);
  if (behaviour.protocol == model::Protocol::tcp) behaviour.tcp = read_tcp_options(flow["tcp"], draft.tcp);
  behaviour.exponential = flow["exponential"].flag_or(false);
  if (behaviour.pattern == model::Pattern::request_response) {
    behaviour.request = flow["request"].count(1, UINT32_MAX);
    behaviour.response = flow["response"].count(1, UINT32_MAX);
    behaviour.think = flow["think"].time_or(Time{0});
  } else if (behaviour.pattern != model::Pattern::bulk) {
    behaviour.rate_bps = flow["rate"].rate();
    behaviour.packet = flow["packet"].count_or(behaviour.packet, 1, max_udp_payload);
  }
  if (behaviour.pattern == model::Pattern::on_off) {
    behaviour.on = flow["on"].positive_time();
    behaviour.off = flow["off"].time();
  }
  return behaviour;
}

std::uint64_t read_exchanged_bytes(const Value& flow, const model::Behaviour& behaviour) {
  const std::uint64_t exchange = behaviour.exchange_bytes();
  if (!flow["bytes"]) return exchange * flow["exchanges"].count(1, max_flow_bytes / exchange);
  flow.forbid({"exchanges"}, R"(a flow has "exchanges" or "bytes", not both)");
  const std::uint64_t bytes = flow["bytes"].count(1, max_flow_bytes);
  if (bytes % exchange != 0) {
    flow["bytes"].refuse(
        fmt::format(R"(must be a multiple of {}, a request and its response; or give "exchanges" instead)", exchange));
  }
  return bytes;
}

}  // namespace

model::TcpOptions read_tcp_options(const Value& tcp, model::TcpOptions options) {
  if (!tcp) return options;
  options.sack = tcp["sack"].flag_or(options.sack);
  options.delayed_ack = tcp["delayed_ack"].flag_or(options.delayed_ack);
  options.segment = tcp["segment"].count_or(options.segment, 1, max_segment);
  options.initial_window = tcp["initial_window"].count_or(options.initial_window);
  options.receive_window = tcp["receive_window"].count_or(options.receive_window, 1, max_receive_window);
  options.congestion = read_congestion_control(tcp, options.congestion);
  options.ecn = tcp["ecn"].flag_or(options.ecn || needs_ecn(options.congestion));
  if (!options.ecn && needs_ecn(options.congestion)) {
    tcp["ecn"].refuse(
        fmt::format("{} works by ECN; leave this out, or choose another congestion control", options.congestion.name));
  }
  if (tcp["min_rto"]) options.min_rto = tcp["min_rto"].positive_time();
  if (tcp["initial_rto"]) options.initial_rto = tcp["initial_rto"].positive_time();
  for (const char* key : {"min_rto", "initial_rto"}) {
    if (tcp[key] && (tcp[key].time() < std::chrono::microseconds(1) || tcp[key].time() > std::chrono::hours(24))) {
      tcp[key].refuse("must be from 1us to 1d");
    }
  }
  if (options.receive_window < options.segment) {
    tcp.refuse(fmt::format("a receive_window of {} bytes cannot hold a segment of {}", options.receive_window,
                           options.segment));
  }
  if (options.sack && options.segment > max_segment - schemas::ip::max_option_bytes) {
    tcp.refuse(fmt::format("with SACK a segment is at most {} bytes, to leave room for the option",
                           max_segment - schemas::ip::max_option_bytes));
  }
  return options;
}

Sending read_sending(Draft& draft, const Value& flow, std::optional<std::uint64_t> usual_bytes) {
  const model::Behaviour behaviour = read_behaviour(draft, flow);
  Sending sending{draft.share(behaviour), usual_bytes.value_or(0), flow["start"].time_or(Time{0})};
  if (behaviour.pattern == model::Pattern::request_response) {
    sending.bytes = read_exchanged_bytes(flow, behaviour);
  } else if (flow["bytes"] || !usual_bytes) {
    sending.bytes = flow["bytes"].count(1, max_flow_bytes);
  }
  return sending;
}

void check_flow_ends(const Draft& draft, const model::Flow& flow, const Value& cause) {
  const model::Scenario& scenario = draft.scenario;
  const model::Protocol protocol = scenario.network.behaviours[flow.behaviour].protocol;
  for (const model::NodeIndex end : {flow.from, flow.to}) {
    if (speaks(scenario, end, protocol)) continue;
    cause.refuse(fmt::format(R"(the flow from {} to {} needs "{}" at {}, but federate {} does not register it; )"
                             R"(add it to the federate's "protocols")",
                             draft.quoted_name(flow.from), draft.quoted_name(flow.to),
                             protocol == model::Protocol::tcp ? "tcp" : "udp", draft.quoted_name(end),
                             schemas::quote(scenario.federates[scenario.placements[end].federate].name)));
  }
}

void add_broadcast(Draft& draft, model::NodeIndex from, const Sending& sending, const Value& cause) {
  if (draft.scenario.network.behaviours[sending.behaviour].protocol != model::Protocol::udp) {
    cause.refuse(R"(TCP cannot broadcast; add "protocol": "udp" and a "rate")");
  }
  if (!draft.in_ad_hoc_cell[from]) {
    cause.refuse(draft.quoted_name(from) + R"( cannot broadcast; that takes a cell without an "access_point")");
  }
  draft.add_flow(from, from, sending.behaviour, sending.bytes, sending.start);
  check_flow_ends(draft, draft.scenario.network.flows.back(), cause);
}

void read_flow(Draft& draft, const Value& flow) {
  const model::NodeIndex from = draft.node(flow["from"]);
  if (flow["to"].text() == schemas::messages::everyone && !draft.find_node(flow["to"].text())) {
    return add_broadcast(draft, from, read_sending(draft, flow, std::nullopt), flow["to"]);
  }
  const model::NodeIndex to = draft.node(flow["to"]);
  if (from == to) flow["to"].refuse("the flow goes from " + draft.quoted_name(from) + " to itself");
  const Sending sending = read_sending(draft, flow, std::nullopt);
  draft.add_flow(from, to, sending.behaviour, sending.bytes, sending.start);
  check_flow_ends(draft, draft.scenario.network.flows.back(), flow);
}

}  // namespace dsb::reader
