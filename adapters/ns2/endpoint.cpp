// SPDX-License-Identifier: GPL-2.0-only
#include "endpoint.hpp"

#include <utility>

#include "schemas/ip.hpp"

namespace dsb::ns2_adapter {
namespace {

namespace ip = schemas::ip;

constexpr std::uint8_t syn = 0x02;
constexpr std::uint8_t ack = 0x10;
constexpr int tcp_headers = ip::header_bytes + ip::tcp_header_bytes;
constexpr int mss_option_bytes = 4;
constexpr int largest_packet = 0xffff;

bool is_a(const std::string& agent, const char* family) { return evaluate(agent + " info class " + family) == "1"; }

std::uint8_t protocol_of(AgentKind kind) { return kind == AgentKind::udp ? ip::udp_number : ip::tcp_number; }

}  // namespace

AgentKind kind_of(const std::string& agent) {
  const std::string type = evaluate(agent + " info class");
  const auto refuse = [&](const char* why) { throw Error(DSB_REFUSED, "an " + type + " cannot be connected: " + why); };
  if (type.find("Sack") != std::string::npos || type.find("Fack") != std::string::npos) {
    refuse("ns-2's selective acknowledgments are not exported");
  }
  if (is_a(agent, "Agent/TCP") &&
      (evaluate(agent + " set timestamps_") == "true" || evaluate(agent + " set timestamps_") == "1")) {
    refuse("its timestamps are not exported; set timestamps_ to false");
  }
  if (is_a(agent, "Agent/TCP/FullTcp")) return AgentKind::full_tcp;
  if (is_a(agent, "Agent/TCP") || is_a(agent, "Agent/TCPSink")) return AgentKind::one_way_tcp;
  if (!is_a(agent, "Agent/UDP") && !is_a(agent, "Agent/Null") && !is_a(agent, "Agent/LossMonitor")) {
    refuse("only UDP, TCP and their sinks have an IPv4 form");
  }
  return AgentKind::udp;
}

Endpoint::Endpoint(Network& network, const std::string& agent, const Connection& connection)
    : network_(&network),
      agent_(dynamic_cast<Agent*>(TclObject::lookup(agent.c_str()))),
      kind_(kind_of(agent)),
      connection_(connection) {
  if (kind_ == AgentKind::full_tcp) segment_ = static_cast<std::uint16_t>(std::stoi(evaluate(agent + " set segsize_")));
  network.bind(*connection.node, protocol_of(kind_), connection.port, *this);
  agent_->target(this);
}

void Endpoint::recv(Packet* packet, Handler* /*done*/) {
  const bool is_syn = kind_ == AgentKind::full_tcp && (hdr_tcp::access(packet)->flags() & syn) != 0;
  const int size = hdr_cmn::access(packet)->size() + (is_syn ? mss_option_bytes : 0);
  const int headers = kind_ == AgentKind::udp ? udp_headers : tcp_headers;
  if (size < headers || size > largest_packet) {
    throw Error(DSB_FAILED, "an agent on node \"" + std::string(connection_.node->name) + "\" sent a packet of " +
                                std::to_string(size) + " bytes, but with its headers one has from " +
                                std::to_string(headers) + " to " + std::to_string(largest_packet));
  }
  hdr_cmn::access(packet)->size() = size;
  Datagram datagram;
  datagram.id = {connection_.node->address,
                 connection_.peer,
                 0,
                 static_cast<std::uint16_t>(size),
                 connection_.port,
                 connection_.peer_port,
                 0,
                 0,
                 0};
  datagram.protocol = datagram.transport = protocol_of(kind_);
  if (kind_ != AgentKind::udp) export_segment(packet, datagram);
  const bool repeats = std::exchange(last_sequence_, datagram.id.sequence) == datagram.id.sequence;
  if (on_timeouts_ && repeats && ++timeouts_ > most_timeouts_) on_timeouts_();
  network_->originate(*connection_.node, packet, datagram);
}

void Endpoint::export_segment(Packet* packet, Datagram& datagram) const {
  hdr_tcp& tcp = *hdr_tcp::access(packet);
  if (kind_ == AgentKind::one_way_tcp) {
    // A sink answers with the number of the last packet that came in order.
    const bool is_answer = hdr_cmn::access(packet)->ptype() == PT_ACK;
    (is_answer ? datagram.id.acknowledgment : datagram.id.sequence) =
        static_cast<std::uint32_t>(tcp.seqno() + (is_answer ? 1 : 0));
    datagram.id.flags = is_answer ? ack : 0;
    return;
  }
  datagram.id.flags = static_cast<std::uint8_t>(tcp.flags());
  datagram.id.sequence = static_cast<std::uint32_t>(tcp.seqno());
  if ((tcp.flags() & ack) != 0) datagram.id.acknowledgment = peers_first_sequence_ + tcp.ackno();
  // FullTcp has no flow control, and takes all that comes.
  datagram.window = largest_packet;
  if ((tcp.flags() & syn) != 0) datagram.mss = segment_;
}

void Endpoint::deliver(Packet* carrier, const Datagram& datagram) {
  timeouts_ = 0;
  hdr_ip::access(carrier)->dst() = {agent_->addr(), agent_->port()};
  if (kind_ != AgentKind::udp) import_segment(carrier, datagram);
  static_cast<NsObject*>(agent_)->recv(carrier, static_cast<Handler*>(nullptr));
}

void Endpoint::import_segment(Packet* packet, const Datagram& datagram) {
  hdr_tcp& tcp = *hdr_tcp::access(packet);
  const PacketId& id = datagram.id;
  if (kind_ == AgentKind::one_way_tcp) {
    const bool is_answer = (id.flags & ack) != 0;
    hdr_cmn::access(packet)->ptype() = is_answer ? PT_ACK : PT_TCP;
    tcp.seqno() = static_cast<int>(is_answer ? id.acknowledgment - 1 : id.sequence);
    return;
  }
  // Only a SYN has options, since ours asks for none.
  const bool is_syn = (id.flags & syn) != 0;
  if (is_syn) peers_first_sequence_ = id.sequence;
  tcp.hlen() = is_syn ? id.total_length : tcp_headers;
  tcp.flags() = id.flags;
  tcp.seqno() = static_cast<int>(id.sequence - peers_first_sequence_);
  tcp.ackno() = (id.flags & ack) != 0 ? static_cast<int>(id.acknowledgment) : -1;
}

}  // namespace dsb::ns2_adapter
