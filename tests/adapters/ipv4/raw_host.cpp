// Hosts that send and receive IPv4 packets as real bytes.
//
//   raw-host SENT RECEIVED     both files have a line for each packet: nanoseconds, node, bytes in hexadecimal

#include <dsb/ip_packet.h>

#include <algorithm>
#include <dsb/federate.hpp>
#include <fstream>
#include <stdexcept>
#include <utility>

#include "backplane/hex.hpp"

namespace {

using Federate = dsb::Federate<dsb_ip_packet>;

/// A transport header that does not parse travels as the IP packet's payload.
dsb_ip_packet parse(std::vector<std::uint8_t>& bytes) {
  constexpr std::size_t protocol_offset = 9;
  dsb_ip_packet packet;
  if (dsb_parse_ip_packet(bytes.data(), bytes.size(), &packet) == nullptr) return packet;
  const std::uint8_t protocol = std::exchange(bytes.at(protocol_offset), 0);
  if (const char* flaw = dsb_parse_ip_packet(bytes.data(), bytes.size(), &packet)) throw std::runtime_error(flaw);
  packet.protocol = protocol;
  return packet;
}

void send_all(Federate& federate, const char* path) {
  std::ifstream file(path);
  std::int64_t time = 0;
  for (std::string name, hex; file >> time >> name >> hex;) {
    std::vector<std::uint8_t> bytes = dsb::backplane::from_hex(hex);
    const dsb_ip_packet packet = parse(bytes);
    const auto node = std::ranges::find(federate.nodes(), name, &dsb::Node::name);
    const dsb::Link* const link = federate.route(*node, packet.destination);
    if (link == nullptr) throw std::runtime_error("no route for " + hex);
    federate.send(*link, dsb::Time(time) + link->delay, packet);
    federate.report().count(DSB_CREATED);
  }
}

void receive_all(Federate& federate, const char* path) {
  std::ofstream file(path);
  while (federate.next_event_request(dsb::never)) {
    while (const auto* arrival = federate.receive()) {
      std::vector<std::uint8_t> bytes(arrival->packet.total_length);
      if (const char* flaw = dsb_build_ip_packet(&arrival->packet, bytes.data(), bytes.size())) {
        throw std::runtime_error(flaw);
      }
      file << arrival->time.count() << ' ' << arrival->link->node->name << ' ';
      for (const std::uint8_t byte : bytes) file << "0123456789abcdef"[byte >> 4U] << "0123456789abcdef"[byte & 15U];
      file << '\n';
      federate.report().count(DSB_DELIVERED);
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  return dsb::run<dsb_ip_packet>("raw", [argv](Federate& federate) {
    dsb_register_ip_packet(federate.handle(), 0);
    federate.complete_registration();
    federate.next_event_request(dsb::Time(0));
    send_all(federate, argv[1]);
    receive_all(federate, argv[2]);
  });
}
