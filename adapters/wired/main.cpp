// dsb-wired: the wired engine as a federate.

#include "adapters/engine_program.hpp"
#include "adapters/tcp_options.hpp"
#include "wired/engine.hpp"

namespace {

using Packet = dsb::adapters::Crossing<dsb::wired::Packet>;

void register_ports(dsb::Protocol<Packet> transport) {
  transport.item("source_port", &Packet::source_port);
  transport.item("destination_port", &Packet::destination_port);
}

void register_protocols(dsb::Federate<Packet>& federate, bool beside_outsiders) {
  auto ip = federate.standard_protocol("ipv4");
  ip.item("source", &Packet::source);
  ip.item("destination", &Packet::destination);
  ip.item("total_length", &Packet::length);
  ip.item("identification", &Packet::identification);
  ip.item("ttl", &Packet::time_to_live).default_value(dsb::model::initial_ttl);
  ip.item("protocol", &Packet::protocol);
  ip.item("type_of_service", &Packet::type_of_service).absent_when(0);
  if (beside_outsiders) dsb::adapters::register_ip_extras(ip);

  auto tcp = federate.standard_protocol("tcp").exists_when(&Packet::transport, dsb::schemas::ip::tcp_number);
  register_ports(tcp);
  tcp.item("sequence", &Packet::sequence);
  tcp.item("acknowledgment", &Packet::acknowledgment);
  tcp.item("flags", &Packet::flags);
  tcp.item("window", &Packet::window).default_value(0xffff);
  tcp.item("data_offset", &Packet::data_offset).default_value(dsb::schemas::ip::tcp_header_bytes / 4);
  dsb::adapters::register_tcp_options(tcp, &Packet::options);

  register_ports(federate.standard_protocol("udp").exists_when(&Packet::transport, dsb::schemas::ip::udp_number));
}

}  // namespace

int main(int argc, char** argv) {
  return dsb::adapters::run_engine("wired", argc, argv, dsb::wired::make_engine, register_protocols,
                                   [](Packet& packet) { packet.settle_transport(); });
}
