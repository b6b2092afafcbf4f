#include "flow_end.hpp"

#include <inet/common/packet/chunk/ByteCountChunk.h>

#include "schemas/ip.hpp"

namespace dsb::omnetpp_adapter {
namespace {

inet::Packet* zeros(std::uint64_t bytes) {
  return new inet::Packet("flow", inet::makeShared<inet::ByteCountChunk>(inet::B(static_cast<std::int64_t>(bytes)), 0));
}

}  // namespace

FlowEnd::FlowEnd(opp::cSimpleModule& owner, const Flow& flow, Side side, std::uint64_t seed, Report report)
    : owner_(&owner), flow_(&flow), side_(side), report_(report), application_(side, flow, seed) {
  timer_.setContextPointer(this);
  const inet::Ipv4Address own(side == Side::from ? flow.source : flow.destination);
  if (is_tcp()) {
    tcp_.setOutputGate(owner.gate("socketOut"));
    tcp_.setCallback(this);
    tcp_.bind(own, port());
    if (side == Side::to) tcp_.listenOnce();
  } else {
    udp_.setOutputGate(owner.gate("socketOut"));
    udp_.setCallback(this);
    udp_.bind(own, port());
  }
  schedule();
}

bool FlowEnd::is_tcp() const { return flow_->protocol == schemas::ip::tcp_number; }

inet::ISocket& FlowEnd::socket() {
  if (is_tcp()) return tcp_;
  return udp_;
}

void FlowEnd::schedule() {
  if (application_.next_action() == never || timer_.isScheduled()) return;
  owner_->scheduleAt(std::max(to_simtime(application_.next_action()), opp::simTime()), &timer_);
}

void FlowEnd::act() {
  const inet::Ipv4Address peer(flow_->destination);
  if (is_tcp()) {
    if (application_.offered() == 0) tcp_.connect(peer, flow_->destination_port);
    application_.act();
    write();
  } else {
    udp_.sendTo(zeros(application_.act()), peer, flow_->destination_port);
  }
  schedule();
}

void FlowEnd::read(inet::Packet* data) {
  const Time now = to_nanoseconds(opp::simTime());
  application_.deliver(now, data->getByteLength());
  report_.throughput(now, data->getByteLength());
  delete data;
  write();
  schedule();
}

void FlowEnd::write() {
  if (tcp_.getState() != inet::TcpSocket::CONNECTED) return;
  if (written_ < application_.offered()) tcp_.send(zeros(application_.offered() - written_));
  written_ = application_.offered();
  if (application_.wants_to_close()) tcp_.close();
}

void FlowEnd::socketPeerClosed(inet::TcpSocket* /*socket*/) {
  if (tcp_.getState() == inet::TcpSocket::PEER_CLOSED) tcp_.close();
}

void FlowEnd::report_outcome() {
  report_.flow(flow_->id, application_.delivered(), application_.completed_at(), retransmissions_.count());
}

}  // namespace dsb::omnetpp_adapter
