// SPDX-License-Identifier: GPL-2.0-only
#include "datagram.hpp"

#include "schemas/ip.hpp"

namespace dsb::ns2_adapter {
namespace {

Protocol<Datagram> register_transport(Federate& federate, const char* name, std::uint8_t number) {
  auto protocol = federate.standard_protocol(name).exists_when(&Datagram::transport, number);
  protocol.item("source_port", &Datagram::id, &PacketId::source_port);
  protocol.item("destination_port", &Datagram::id, &PacketId::destination_port);
  return protocol;
}

}  // namespace

void register_protocols(Federate& federate, SequenceUnit unit) {
  auto ipv4 = federate.standard_protocol("ipv4");
  ipv4.item("source", &Datagram::id, &PacketId::source);
  ipv4.item("destination", &Datagram::id, &PacketId::destination);
  ipv4.item("identification", &Datagram::id, &PacketId::identification);
  ipv4.item("total_length", &Datagram::id, &PacketId::total_length);
  ipv4.item("ttl", &Datagram::ttl).default_value(255);
  ipv4.item("protocol", &Datagram::protocol).absent_when(0);

  register_transport(federate, "udp", schemas::ip::udp_number);

  const char* const counted = unit == SequenceUnit::bytes ? "bytes" : "packets";
  auto tcp = register_transport(federate, "tcp", schemas::ip::tcp_number);
  tcp.item("sequence", &Datagram::id, &PacketId::sequence).unit(counted);
  tcp.item("acknowledgment", &Datagram::id, &PacketId::acknowledgment).unit(counted);
  tcp.item("flags", &Datagram::id, &PacketId::flags);
  if (unit == SequenceUnit::packets) return;
  tcp.item("window", &Datagram::window).default_value(0xffff);
  tcp.item("mss", &Datagram::mss).absent_when(0);
}

}  // namespace dsb::ns2_adapter
