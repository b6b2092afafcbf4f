#include "adapters/flow_application.hpp"

#include <algorithm>

namespace dsb::adapters {

model::Behaviour behaviour_of(const Flow& flow) {
  model::Behaviour behaviour;
  behaviour.protocol = static_cast<model::Protocol>(flow.protocol);
  behaviour.pattern = static_cast<model::Pattern>(flow.pattern);
  behaviour.exponential = flow.exponential;
  behaviour.packet = behaviour.tcp.segment = flow.packet;
  behaviour.rate_bps = flow.rate_bps;
  behaviour.on = flow.on;
  behaviour.off = flow.off;
  behaviour.request = flow.request;
  behaviour.response = flow.response;
  behaviour.think = flow.think;
  return behaviour;
}

bool has_own_tcp_options(const Flow& flow) {
  const model::TcpOptions usual;
  return flow.protocol == schemas::ip::tcp_number &&
         (flow.congestion != usual.congestion.name || flow.initial_window != usual.initial_window ||
          flow.receive_window != usual.receive_window || flow.delayed_ack || flow.sack || flow.ecn ||
          flow.min_rto != usual.min_rto || flow.initial_rto != usual.initial_rto);
}

FlowApplication::FlowApplication(Side side, const model::Behaviour& behaviour, model::FlowId id, std::uint64_t bytes,
                                 Time start, std::uint64_t seed)
    : side_(side),
      behaviour_(behaviour),
      bytes_(bytes),
      clock_(behaviour_, start, {seed, model::Purpose::flow_timing, static_cast<std::uint64_t>(id)}),
      next_action_(side == Side::from ? start : never) {}

std::uint64_t FlowApplication::act() {
  next_action_ = never;
  if (is_request_response() || behaviour_.pattern == model::Pattern::bulk) {
    const std::uint64_t bytes = is_request_response() ? behaviour_.request : bytes_;
    offered_ += bytes;
    return bytes;
  }
  const std::uint64_t bytes = std::min<std::uint64_t>(behaviour_.packet, bytes_ - offered_);
  offered_ += bytes;
  if (offered_ < bytes_) next_action_ = clock_.next_packet(offered_);
  return bytes;
}

void FlowApplication::deliver(Time now, std::uint64_t bytes) {
  delivered_ += bytes;
  if (!is_request_response()) {
    if (side_ == Side::to && delivered_ >= bytes_) completed_at_ = std::min(completed_at_, now);
  } else if (side_ == Side::to) {
    offered_ = std::min(delivered_ / behaviour_.request, exchanges()) * behaviour_.response;
  } else if (delivered_ >= exchanges() * behaviour_.response) {
    completed_at_ = std::min(completed_at_, now);
  } else if (delivered_ / behaviour_.response == offered_ / behaviour_.request) {
    next_action_ = model::after(now, clock_.think());
  }
}

bool FlowApplication::wants_to_close() const {
  return side_ == Side::from && (is_request_response() ? completed_at_ != never : offered_ == bytes_);
}

}  // namespace dsb::adapters
