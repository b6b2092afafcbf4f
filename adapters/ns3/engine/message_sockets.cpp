// SPDX-License-Identifier: GPL-2.0-only
#include "message_sockets.hpp"

#include <ns3/inet-socket-address.h>

#include "flow_socket.hpp"
#include "ip_watch.hpp"
#include "kernel/event.hpp"

namespace dsb::ns3_adapter {
namespace {

using SocketNotice = ns3::Callback<void, ns3::Ptr<ns3::Socket>>;

ns3::InetSocketAddress socket_address(model::Address address, std::uint16_t port = schemas::messages::port) {
  return {ns3::Ipv4Address(address), port};
}

kernel::MessagePath datagram_path(const IpView& ip) { return {ip.source, ip.destination, schemas::messages::port}; }

}  // namespace

MessageSockets::MessageSockets(const model::Messaging& messaging, const ns3::NodeContainer& nodes,
                               Simulation& simulation, kernel::Applications& applications)
    : messaging_(&messaging), nodes_(&nodes), simulation_(&simulation), applications_(&applications) {
  for (const model::Host& host : messaging.hosts) {
    if (host.node == model::remote) continue;
    open_datagram_socket(host);
    listen(host);
  }
  simulation.ledger().on_drop = [this](const IpView& ip, const ns3::Packet& packet) {
    if (const std::optional<BaggageTag> tag = message_in(ip, packet)) {
      applications_->on_datagram_dropped(now(), datagram_path(ip), {tag->baggage.data(), tag->baggage.size()});
    }
  };
}

MessageSockets::~MessageSockets() = default;

std::optional<BaggageTag> MessageSockets::message_in(const IpView& ip, const ns3::Packet& packet) const {
  const bool for_hosts = ip.destination == model::broadcast_address || messaging_->find(ip.destination) != nullptr;
  if (messaging_->find(ip.source) == nullptr || !for_hosts) return std::nullopt;
  std::optional<BaggageTag> tag = BaggageTag::find(packet, ip);
  return tag && tag->message ? tag : std::nullopt;
}

// A tag names its packet by the IP header, which a socket never sees. So the IP layer's traces do the work.
void MessageSockets::open_datagram_socket(const model::Host& host) {
  const ns3::Ptr<ns3::Node> node = nodes_->Get(host.node);
  const auto socket = ns3::Socket::CreateSocket(node, ns3::TypeId::LookupByName("ns3::UdpSocketFactory"));
  socket->Bind(socket_address(host.address));
  socket->SetAllowBroadcast(true);
  socket->SetRecvCallback(SocketNotice([](const ns3::Ptr<ns3::Socket>& self) { self->Recv(); }));
  datagram_sockets_[host.node] = socket;

  const auto on_departure = [this](const ns3::Ipv4Header& header, const auto& datagram, std::uint32_t /*interface*/) {
    if (!leaving_) return;
    BaggageTag tag;
    tag.owner = view_of(header, *datagram);
    tag.message = true;
    const auto* const bytes = static_cast<const std::uint8_t*>(leaving_->data);
    tag.baggage.assign(bytes, bytes + leaving_->size);
    leaving_.reset();
    datagram->AddByteTag(tag);
  };
  const auto on_delivery = [this, address = host.address](const ns3::Ipv4Header& header, const auto& datagram,
                                                          std::uint32_t /*interface*/) {
    if (header.GetProtocol() != schemas::ip::udp_number) return;
    const IpView ip = view_of(header, *datagram);
    const std::optional<BaggageTag> tag = message_in(ip, *datagram);
    if (!tag) return;
    simulation_->ledger().read(datagram->GetSize() - schemas::ip::udp_header_bytes);
    applications_->on_datagram_arrived(now(), {ip.source, address, schemas::messages::port},
                                       {tag->baggage.data(), tag->baggage.size()});
  };
  const auto ip = node->GetObject<ns3::Ipv4>();
  ip->TraceConnectWithoutContext("SendOutgoing", IpTrace(on_departure));
  ip->TraceConnectWithoutContext("LocalDeliver", IpTrace(on_delivery));
}

void MessageSockets::listen(const model::Host& host) {
  const auto accept = [this, address = host.address](const ns3::Ptr<ns3::Socket>& connection,
                                                     const ns3::Address& from) {
    const auto peer = ns3::InetSocketAddress::ConvertFrom(from);
    const kernel::MessagePath path{peer.GetIpv4().Get(), address, peer.GetPort()};
    const auto delivered = std::make_shared<std::uint64_t>();
    receiving_sockets_.push_back(connection);
    connection->SetRecvCallback(SocketNotice([this, path, delivered](const ns3::Ptr<ns3::Socket>& socket) {
      for (auto packet = socket->Recv(); packet && packet->GetSize() > 0; packet = socket->Recv()) {
        *delivered += packet->GetSize();
        simulation_->ledger().read(packet->GetSize());
      }
      applications_->on_bytes_delivered(now(), path, *delivered);
    }));
  };
  const ns3::Ptr<ns3::Socket> listener =
      make_tcp_socket(nodes_->Get(host.node), messaging_->tcp, TcpSettings::scenario);
  listener->Bind(socket_address(host.address));
  listener->Listen();
  listener->SetAcceptCallback({}, ns3::Callback<void, ns3::Ptr<ns3::Socket>, const ns3::Address&>(accept));
  receiving_sockets_.push_back(listener);
}

void MessageSockets::expect_message(std::uint32_t application, model::Time time) {
  ns3::Ptr<ns3::EventImpl>& sending = sendings_[application];
  if (!sending) sending = {ns3::MakeEvent(&MessageSockets::send_next, this, application), false};
  const auto order = static_cast<std::uint32_t>(kernel::message_order(application));
  simulation_->scheduler().schedule_outside_event(time, order, sending);
}

void MessageSockets::send_next(std::uint32_t application) {
  const kernel::MessageToSend message = applications_->take_message(application, now());
  if (message.command) return on_command(*message.command);
  if (message.protocol == model::Protocol::udp) {
    leaving_ = message.baggage;
    datagram_sockets_[message.node]->SendTo(ns3::Create<ns3::Packet>(static_cast<std::uint32_t>(message.bytes)), 0,
                                            socket_address(message.path.destination));
    leaving_.reset();
    return;
  }
  Sender& sender = senders_[message.path];
  if (!sender.socket) connect(message.node, message.path, sender);
  sender.offered += message.bytes;
  write(sender);
}

void MessageSockets::connect(model::NodeIndex node, const kernel::MessagePath& path, Sender& sender) {
  sender.socket = make_tcp_socket(nodes_->Get(node), messaging_->tcp, TcpSettings::scenario);
  ns3::Socket& socket = *sender.socket;
  socket.Bind(socket_address(path.source, path.source_port));
  socket.SetSendCallback(ns3::Callback<void, ns3::Ptr<ns3::Socket>, std::uint32_t>(
      [this, path, &sender](const ns3::Ptr<ns3::Socket>& /*socket*/, std::uint32_t /*room*/) {
        if (sender.failed) return;
        applications_->on_bytes_acknowledged(path, sender.written - sender.socket->GetTxBuffer()->Size());
        write(sender);
      }));
  const SocketNotice fail([this, path, &sender](const ns3::Ptr<ns3::Socket>& /*socket*/) {
    if (!std::exchange(sender.failed, true)) applications_->on_connection_failed(now(), path);
  });
  socket.SetConnectCallback({}, fail);
  socket.SetCloseCallbacks(fail, fail);
  socket.Connect(socket_address(path.destination));
}

void MessageSockets::write(Sender& sender) const {
  ns3::Socket& socket = *sender.socket;
  while (sender.written < sender.offered) {
    const auto size = static_cast<std::uint32_t>(
        std::min<std::uint64_t>(sender.offered - sender.written, tcp_write_size(messaging_->tcp)));
    if (socket.GetTxAvailable() < size || socket.Send(ns3::Create<ns3::Packet>(size)) < 0) return;
    sender.written += size;
  }
}

}  // namespace dsb::ns3_adapter
