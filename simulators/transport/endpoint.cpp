#include "endpoint.hpp"

namespace dsb::transport {
namespace {

std::uint32_t initial_sequence(std::uint64_t seed, model::FlowId flow, bool at_destination) {
  const auto identity = static_cast<std::uint64_t>(kernel::timer_order(flow, at_destination));
  return static_cast<std::uint32_t>(model::RandomStream(seed, model::Purpose::initial_sequence, identity).next());
}

}  // namespace

Hosts::Endpoint::Endpoint(const model::Flow& flow, const model::Behaviour& behaviour, bool at_destination,
                          std::uint64_t seed)
    : behaviour_(&behaviour),
      addressing_(
          at_destination
              ? Addressing{flow.destination, flow.source, flow.destination_port, flow.source_port, behaviour.protocol}
              : Addressing{flow.source, flow.destination, flow.source_port, flow.destination_port, behaviour.protocol}),
      node_(at_destination ? flow.to : flow.from),
      flow_(flow.id),
      at_destination_(at_destination),
      bytes_(flow.bytes),
      next_action_(at_destination ? never : flow.start),
      wakeup_(next_action_),
      tcp_(behaviour.tcp, initial_sequence(seed, flow.id, at_destination)) {
  if (at_destination || behaviour.pattern == model::Pattern::bulk) return;
  const model::RandomStream random(seed, model::Purpose::flow_timing, static_cast<std::uint64_t>(flow.id));
  clock_ = std::make_unique<model::TrafficClock>(behaviour, flow.start, random);
}

void Hosts::Endpoint::act(Time now, std::vector<Segment>& out) {
  if (is_tcp() && offered_ == 0) tcp_.connect();
  next_action_ = never;
  if (is_request_response()) {
    offered_ += behaviour_->request;
    tcp_.write(behaviour_->request);
    return;
  }
  do {
    const std::uint64_t bytes = clock_ ? std::min<std::uint64_t>(behaviour_->packet, bytes_ - offered_) : bytes_;
    offered_ += bytes;
    if (is_tcp()) {
      tcp_.write(bytes);
    } else {
      out.emplace_back().payload = static_cast<std::uint16_t>(bytes);
    }
    next_action_ = offered_ < bytes_ ? clock_->next_packet(offered_) : never;
  } while (next_action_ <= now);
  if (offered_ == bytes_) tcp_.close();
}

void Hosts::Endpoint::wake(Time now, std::vector<Segment>& out) {
  if (now != wakeup_) return;
  wakeup_ = never;
  tcp_.expire(now);
  if (next_action_ <= now && !tcp_.failed()) act(now, out);
  tcp_.flush(now, out);
}

void Hosts::Endpoint::on_delivery(Time now) {
  if (!is_request_response()) {
    if (at_destination_ && delivered_ >= bytes_) completed_at_ = std::min(completed_at_, now);
  } else if (at_destination_) {
    const std::uint64_t owed = std::min(delivered_ / behaviour_->request, exchanges()) * behaviour_->response;
    tcp_.write(owed - tcp_.written());
  } else if (delivered_ >= exchanges() * behaviour_->response) {
    completed_at_ = std::min(completed_at_, now);
    tcp_.close();
  } else if (delivered_ / behaviour_->response == offered_ / behaviour_->request) {
    next_action_ = after(now, clock_->think());
  }
}

std::uint64_t Hosts::Endpoint::receive(Time now, const Segment& segment, std::vector<Segment>& out) {
  if (is_tcp()) tcp_.receive(now, segment);
  const std::uint64_t fresh = is_tcp() ? tcp_.delivered() - delivered_ : segment.payload;
  delivered_ += fresh;
  if (fresh != 0) on_delivery(now);
  if (!is_tcp()) return fresh;
  if (at_destination_ && tcp_.peer_closed()) tcp_.close();
  tcp_.flush(now, out);
  return fresh;
}

bool Hosts::Endpoint::advance_wakeup() {
  if (tcp_.failed() || (next_action_ >= wakeup_ && !tcp_.is_due_before(wakeup_))) return false;
  wakeup_ = std::min(next_action_, tcp_.deadline());
  return true;
}

}  // namespace dsb::transport
