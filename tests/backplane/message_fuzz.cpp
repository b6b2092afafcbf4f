// A libFuzzer target for all that the backplane decodes. The unit tests run its corpus; ./dev fuzz looks for more.

#include <cstdlib>

#include "backplane/status.hpp"
#include "dsb/ip_packet.h"
#include "worked_example.hpp"

namespace dsb::backplane {
namespace {

void must_hold(bool invariant) {
  if (!invariant) std::abort();
}

/// What a host accepts must cross a router, and arrive with the same values.
void fuzz_message(MessageView input) {
  static worked::Federation federation(50);
  worked::Packet direct;
  worked::Packet in_router;
  MessageView baggage;
  try {
    baggage = federation.router->importer.import_message(input, &in_router);
    federation.host->importer.import_message(input, &direct);
  } catch (const MessageError&) {
    return;
  }
  worked::Packet routed;
  federation.host->importer.import_message(federation.router->exporter.export_message(&in_router, baggage), &routed);
  must_hold(routed.destination == direct.destination && routed.sequence == direct.sequence &&
            routed.payload == direct.payload);
}

/// Whatever passes for baggage must give a message that can be read.
void fuzz_baggage(MessageView input) {
  static worked::Federation federation(50);
  worked::Packet packet{1, 2, 6, 0, 3, input.size() % 2 == 0 ? "" : "fresh"};
  MessageView message;
  try {
    message = federation.host->exporter.export_message(&packet, input);
  } catch (const MessageError&) {
    return;
  }
  federation.host->importer.import_message(message, &packet);
  must_hold(packet.destination == 1 && packet.sequence == 3);
}

/// What parses must be built again, byte for byte but for the IP checksum.
void fuzz_ip_packet(MessageView input) {
  dsb_ip_packet packet;
  if (dsb_parse_ip_packet(input.data(), input.size(), &packet) != nullptr) return;
  std::vector<std::uint8_t> built(packet.total_length);
  must_hold(dsb_build_ip_packet(&packet, built.data(), built.size()) == nullptr);
  for (std::size_t at = 0; at < std::min(built.size(), input.size()); ++at) {
    must_hold(built[at] == input[at] || at == 10 || at == 11);
  }
}

void fuzz_status(MessageView input) {
  StatusDecoder decoder;
  decoder.feed(input.data(), input.size());
  try {
    while (decoder.next()) {
    }
  } catch (const std::runtime_error&) {
    return;
  }
}

}  // namespace
}  // namespace dsb::backplane

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace dsb::backplane;
  for (const auto fuzz : {fuzz_message, fuzz_baggage, fuzz_ip_packet, fuzz_status}) fuzz({data, size});
  return 0;
}
