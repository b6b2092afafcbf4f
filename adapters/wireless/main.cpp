// dsb-wireless: the wireless engine as a federate.

#include <algorithm>

#include "adapters/engine_program.hpp"
#include "adapters/tcp_options.hpp"
#include "air_links.hpp"
#include "wireless/engine.hpp"

namespace {

using dsb::schemas::ip::tcp_number;
using dsb::schemas::ip::udp_number;
using dsb::transport::Segment;
using dsb::wireless::Ipv4Header;
using Packet = dsb::adapters::Crossing<dsb::wireless::Packet>;

constexpr std::uint8_t least_tcp_header_words = dsb::schemas::ip::tcp_header_bytes / 4;

void register_ipv4(dsb::Protocol<Packet> ip, bool beside_outsiders) {
  ip.item("source", &Packet::ip, &Ipv4Header::source);
  ip.item("destination", &Packet::ip, &Ipv4Header::destination);
  ip.item("identification", &Packet::ip, &Ipv4Header::identification);
  ip.item("total_length", &Packet::ip, &Ipv4Header::total_length);
  ip.item("ttl", &Packet::ip, &Ipv4Header::ttl).default_value(dsb::model::initial_ttl);
  ip.item("protocol", &Packet::protocol);
  ip.item("type_of_service", &Packet::segment, &Segment::type_of_service).absent_when(0);
  if (beside_outsiders) dsb::adapters::register_ip_extras(ip);
}

dsb::Protocol<Packet> register_transport(dsb::Protocol<Packet> transport, std::uint8_t number) {
  transport.item("source_port", &Packet::source_port);
  transport.item("destination_port", &Packet::destination_port);
  return transport.exists_when(&Packet::transport, number);
}

void register_protocols(dsb::Federate<Packet>& federate, bool beside_outsiders) {
  register_ipv4(federate.standard_protocol("ipv4"), beside_outsiders);
  register_transport(federate.standard_protocol("udp"), udp_number);

  auto tcp = register_transport(federate.standard_protocol("tcp"), tcp_number);
  tcp.item("data_offset", &Packet::tcp_header_words).default_value(least_tcp_header_words);
  tcp.item("sequence", &Packet::segment, &Segment::sequence);
  tcp.item("acknowledgment", &Packet::segment, &Segment::acknowledgment);
  tcp.item("flags", &Packet::segment, &Segment::flags);
  tcp.item("window", &Packet::segment, &Segment::window).default_value(0xffff);
  dsb::adapters::register_tcp_options(tcp, &Packet::segment, &Segment::options);

  // No other engine knows this protocol: they carry it as baggage, and their own packets arrive with no retries.
  federate.protocol("radio").baggage().item("retries", &Packet::radio_retries).baggage().unit("frames");
}

void complete(Packet& packet) {
  packet.settle_transport();
  // No header holds the size of the payload.
  const int transport_header = packet.protocol == tcp_number
                                   ? 4 * std::max(packet.tcp_header_words, least_tcp_header_words)
                                   : dsb::schemas::ip::udp_header_bytes;
  const int payload = packet.ip.total_length - dsb::schemas::ip::header_bytes - transport_header;
  packet.segment.payload = static_cast<std::uint16_t>(std::max(payload, 0));
}

}  // namespace

int main(int argc, char** argv) {
  return dsb::adapters::run_engine<dsb::adapters::AirLinks>("wireless", argc, argv, dsb::wireless::make_engine,
                                                            register_protocols, complete);
}
