#include "transport/message_transport.hpp"

#include <utility>

#include "model/random.hpp"
#include "tcp/connection.hpp"

namespace dsb::transport {
namespace {

Addressing addressing_of(const kernel::MessagePath& path, bool backwards, model::Protocol protocol) {
  if (backwards) return {path.destination, path.source, schemas::messages::port, path.source_port, protocol};
  return {path.source, path.destination, path.source_port, schemas::messages::port, protocol};
}

}  // namespace

struct MessageTransport::Connection {
  kernel::MessagePath path;
  bool at_destination;
  model::NodeIndex node;
  std::uint32_t index;
  TcpConnection tcp;
  Time wakeup = never;  ///< Lazy, as a flow's is.
  bool told_failure = false;
};

MessageTransport::MessageTransport(const model::Messaging& messaging, std::uint64_t seed,
                                   kernel::Applications& applications, kernel::Tally& tally)
    : messaging_(&messaging), seed_(seed), applications_(&applications), tally_(&tally) {}

MessageTransport::~MessageTransport() = default;

MessageTransport::Connection& MessageTransport::end_of(const kernel::MessagePath& path, bool at_destination,
                                                       model::NodeIndex node) {
  Connection*& end = ends_[at_destination ? 1 : 0][path];
  if (end != nullptr) return *end;
  const std::uint64_t hosts = std::uint64_t{path.source} << 32U | path.destination;
  const std::uint64_t draw =
      model::RandomStream(seed_ + path.source_port, model::Purpose::initial_sequence, hosts).next();
  const auto index = static_cast<std::uint32_t>(connections_.size());
  TcpConnection tcp(messaging_->tcp, static_cast<std::uint32_t>(at_destination ? draw >> 32U : draw));
  if (!at_destination) tcp.connect();
  connections_.push_back(std::make_unique<Connection>(Connection{path, at_destination, node, index, std::move(tcp)}));
  end = connections_.back().get();
  return *end;
}

const Reaction& MessageTransport::send(Time now, const kernel::MessageToSend& message) {
  if (message.protocol == model::Protocol::tcp) {
    Connection& connection = end_of(message.path, false, message.node);
    connection.tcp.write(message.bytes);
    return react(connection, now);
  }
  begin_reaction(message.node);
  reaction_.segments.emplace_back().payload = static_cast<std::uint16_t>(message.bytes);
  addressing_ = addressing_of(message.path, false, message.protocol);
  return reaction_;
}

const Reaction& MessageTransport::receive(model::NodeIndex node, Time now, const Datagram& datagram,
                                          kernel::MessageBaggage baggage) {
  const Segment& segment = datagram.segment;
  tally_->delivery(
      now, datagram.ip,
      {datagram.source_port, datagram.destination_port, segment.sequence, segment.acknowledgment, segment.flags});
  const bool forwards = datagram.destination_port == schemas::messages::port;
  const kernel::MessagePath path =
      forwards ? kernel::MessagePath{datagram.ip.source, datagram.ip.destination, datagram.source_port}
               : kernel::MessagePath{datagram.ip.destination, datagram.ip.source, datagram.destination_port};
  if (!datagram.is_tcp()) {
    tally_->throughput.add(now, segment.payload);
    applications_->on_datagram_arrived(now, path, baggage);
    begin_reaction(node);
    return reaction_;
  }
  Connection& connection = end_of(path, forwards, node);
  TcpConnection& tcp = connection.tcp;
  const std::uint64_t delivered = tcp.delivered();
  const std::uint64_t acknowledged = tcp.acknowledged();
  tcp.receive(now, segment);
  if (tcp.delivered() != delivered) {
    tally_->throughput.add(now, tcp.delivered() - delivered);
    applications_->on_bytes_delivered(now, path, tcp.delivered());
  }
  if (tcp.acknowledged() != acknowledged) applications_->on_bytes_acknowledged(path, tcp.acknowledged());
  return react(connection, now);
}

const Reaction& MessageTransport::wake(std::uint32_t connection, Time now) {
  Connection& woken = *connections_[connection];
  if (now != woken.wakeup) {
    begin_reaction(woken.node);
    return reaction_;
  }
  woken.wakeup = never;
  woken.tcp.expire(now);
  return react(woken, now);
}

const Reaction& MessageTransport::react(Connection& connection, Time now) {
  begin_reaction(connection.node);
  connection.tcp.flush(now, reaction_.segments);
  addressing_ = addressing_of(connection.path, connection.at_destination, model::Protocol::tcp);
  if (connection.tcp.deadline() < connection.wakeup) {
    connection.wakeup = connection.tcp.deadline();
    reaction_.wakeup = {connection.wakeup, kernel::connection_order, connection.node, connection.index};
  }
  if (connection.tcp.failed() && !connection.at_destination && !std::exchange(connection.told_failure, true)) {
    applications_->on_connection_failed(now, connection.path);
  }
  return reaction_;
}

void MessageTransport::begin_reaction(model::NodeIndex node) {
  reaction_.segments.clear();
  reaction_.wakeup = {never, {}, node, Reaction::no_endpoint};
}

}  // namespace dsb::transport
