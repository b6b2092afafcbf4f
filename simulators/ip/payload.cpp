#include "ip/payload.hpp"

#include "schemas/ip.hpp"

namespace dsb::ip {
namespace {

constexpr auto read16 = schemas::ip::read_big_endian<std::uint16_t>;
constexpr auto read32 = schemas::ip::read_big_endian<std::uint32_t>;

void read_option(const std::uint8_t* option, std::size_t size, transport::SegmentOptions& options) {
  using namespace schemas::ip;
  if (option[0] == mss_option && size == 4) options.max_segment = read16(option + 2);
  if (option[0] == window_scale_option && size == 3) options.window_scale = option[2];
  if (option[0] == sack_permitted_option && size == 2) options.sack_permitted = true;
  if (option[0] == sack_option && size % 8 == 2) options.read_sack({option + 2, size - 2});
}

/// Returns the header's size, or 0 if it is unsound.
std::size_t read_tcp(std::span<const std::uint8_t> bytes, transport::Segment& segment) {
  constexpr std::size_t least = schemas::ip::tcp_header_bytes;
  const std::size_t header = bytes.size() < least ? 0 : 4 * (bytes[12] >> 4U);
  if (header < least || header > bytes.size()) return 0;
  segment.sequence = read32(&bytes[4]);
  segment.acknowledgment = read32(&bytes[8]);
  segment.flags = bytes[13];
  segment.window = read16(&bytes[14]);
  const auto read = [&](const std::uint8_t* option, std::size_t size) { read_option(option, size, segment.options); };
  return schemas::ip::for_each_tcp_option(bytes.data() + least, header - least, read) ? header : 0;
}

}  // namespace

void read_transport(std::span<const std::uint8_t> bytes, transport::Datagram& datagram) {
  transport::Segment segment;
  const std::size_t header = datagram.is_tcp() ? read_tcp(bytes, segment) : schemas::ip::udp_header_bytes;
  if (header == 0 || header > bytes.size()) return;
  segment.payload = static_cast<std::uint16_t>(bytes.size() - header);
  segment.type_of_service = datagram.segment.type_of_service;
  datagram.segment = segment;
  datagram.source_port = read16(bytes.data());
  datagram.destination_port = read16(&bytes[2]);
}

bool make_echo_reply(std::vector<std::uint8_t>& message) {
  constexpr std::size_t echo_header_bytes = 8;
  constexpr std::uint8_t echo_request = 8;
  if (message.size() < echo_header_bytes || message[0] != echo_request) return false;
  // The reply's type is 0, and so is its checksum while that is computed.
  message[0] = message[2] = message[3] = 0;
  schemas::ip::write_big_endian(&message[2], schemas::ip::checksum(message.data(), message.size()));
  return true;
}

}  // namespace dsb::ip
