// IPv4 (RFC 791), TCP (RFC 9293, 7323, 2018) and UDP (RFC 768) headers to and from dsb_ip_packet.

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "dsb/ip_packet.h"
#include "schemas/ip.hpp"

namespace dsb::backplane {
namespace {

namespace ip = schemas::ip;

using enum ip::TcpOption;

constexpr auto get16 = ip::read_big_endian<std::uint16_t>;
constexpr auto get32 = ip::read_big_endian<std::uint32_t>;
constexpr auto put16 = ip::write_big_endian<std::uint16_t>;
constexpr auto put32 = ip::write_big_endian<std::uint32_t>;

std::size_t padded(std::size_t size) { return (size + 3) / 4 * 4; }

std::uint16_t transport_checksum(const dsb_ip_packet& packet, const std::uint8_t* segment, std::size_t size) {
  if ((packet.present & DSB_HAS_CHECKSUM) != 0) return packet.checksum;
  return ip::transport_checksum(packet.source, packet.destination, packet.transport, segment, size);
}

/// A segment size of 0 and a scale of 255 mean "none" to the engines, so those stay only among the options' bytes.
void read_tcp_option(const std::uint8_t* option, std::size_t size, dsb_ip_packet& packet) {
  if (option[0] == mss_option && size == 4 && get16(option + 2) != 0) {
    packet.present |= DSB_HAS_MSS;
    packet.mss = get16(option + 2);
  } else if (option[0] == window_scale_option && size == 3 && option[2] != UINT8_MAX) {
    packet.present |= DSB_HAS_WINDOW_SCALE;
    packet.window_scale = option[2];
  } else if (option[0] == sack_permitted_option && size == 2) {
    packet.sack_permitted = 1;
  } else if (option[0] == sack_option && size % 8 == 2) {
    packet.sack = {option + 2, size - 2};
  } else if (option[0] == timestamps_option && size == 10) {
    packet.present |= DSB_HAS_TIMESTAMPS;
    packet.timestamp_value = get32(option + 2);
    packet.timestamp_echo = get32(option + 6);
  }
}

const char* read_tcp_options(dsb_bytes options, dsb_ip_packet& packet) {
  const auto read = [&](const std::uint8_t* option, std::size_t size) { read_tcp_option(option, size, packet); };
  return ip::for_each_tcp_option(options.data, options.size, read) ? nullptr : "a TCP option has an impossible length";
}

/// These take their header off the front of `packet.payload`.
const char* parse_tcp(dsb_ip_packet& packet) {
  const auto [header, size] = packet.payload;
  if (size < ip::tcp_header_bytes) return "the TCP header is truncated";
  packet.sequence = get32(header + 4);
  packet.acknowledgment = get32(header + 8);
  packet.data_offset = header[12] >> 4U;
  packet.reserved = header[12] & 0xfU;
  packet.flags = header[13];
  packet.window = get16(header + 14);
  packet.checksum = get16(header + 16);
  packet.urgent_pointer = get16(header + 18);
  const std::size_t header_size = 4 * std::size_t{packet.data_offset};
  if (header_size < ip::tcp_header_bytes || header_size > size) return "the TCP data offset does not fit the packet";
  packet.tcp_options = {header + ip::tcp_header_bytes, header_size - ip::tcp_header_bytes};
  packet.payload = {header + header_size, size - header_size};
  return read_tcp_options(packet.tcp_options, packet);
}

const char* parse_udp(dsb_ip_packet& packet, std::size_t datagram_size) {
  const auto [header, size] = packet.payload;
  if (size < ip::udp_header_bytes) return "the UDP header is truncated";
  if (get16(header + 4) != datagram_size) return "the UDP length disagrees with the IP total length";
  packet.checksum = get16(header + 6);
  packet.payload = {header + ip::udp_header_bytes, size - ip::udp_header_bytes};
  return nullptr;
}

const char* parse_ip(const std::uint8_t* bytes, std::size_t size, dsb_ip_packet& packet) {
  if (size < ip::header_bytes) return "the IP header is truncated";
  if (bytes[0] >> 4U != 4) return "the IP version is not 4";
  const std::size_t header_size = 4 * std::size_t{bytes[0] & 0xfU};
  packet.type_of_service = bytes[1];
  packet.total_length = get16(bytes + 2);
  packet.identification = get16(bytes + 4);
  packet.ip_flags = bytes[6] >> 5U;
  packet.fragment_offset = get16(bytes + 6) & 0x1fffU;
  packet.ttl = bytes[8];
  packet.protocol = bytes[9];
  packet.source = get32(bytes + 12);
  packet.destination = get32(bytes + 16);
  size = std::min<std::size_t>(size, packet.total_length);
  if (header_size < ip::header_bytes || header_size > size) return "the IP header length does not fit the packet";
  packet.ip_options = {bytes + ip::header_bytes, header_size - ip::header_bytes};
  packet.payload = {bytes + header_size, size - header_size};

  const bool fragment = ip::is_fragment(packet.ip_flags, packet.fragment_offset);
  if (fragment || (packet.protocol != ip::tcp_number && packet.protocol != ip::udp_number)) return nullptr;
  const char* problem =
      packet.protocol == ip::tcp_number ? parse_tcp(packet) : parse_udp(packet, packet.total_length - header_size);
  if (problem != nullptr) return problem;
  packet.transport = packet.protocol;
  packet.present |= DSB_HAS_CHECKSUM;
  packet.source_port = get16(bytes + header_size);
  packet.destination_port = get16(bytes + header_size + 2);
  return nullptr;
}

/// The options that a packet's fields call for, without padding. The size may exceed what a header can hold.
struct ComposedOptions {
  explicit ComposedOptions(const dsb_ip_packet& packet) {
    if ((packet.present & DSB_HAS_MSS) != 0) put16(add(mss_option, 2), packet.mss);
    if ((packet.present & DSB_HAS_WINDOW_SCALE) != 0) *add(window_scale_option, 1) = packet.window_scale;
    if (packet.sack_permitted != 0) add(sack_permitted_option, 0);
    if ((packet.present & DSB_HAS_TIMESTAMPS) != 0) {
      std::uint8_t* value = add(timestamps_option, 8);
      put32(value, packet.timestamp_value);
      put32(value + 4, packet.timestamp_echo);
    }
    const std::size_t sack_size = std::min<std::size_t>(packet.sack.size, ip::max_option_bytes);
    if (sack_size != 0) std::copy_n(packet.sack.data, sack_size, add(sack_option, sack_size));
  }

  std::uint8_t* add(ip::TcpOption kind, std::size_t value_size) {
    std::uint8_t* option = &bytes[size];
    option[0] = kind;
    option[1] = 2 + value_size;
    size += 2 + value_size;
    return option + 2;
  }

  bool operator==(const ComposedOptions&) const = default;

  std::array<std::uint8_t, 2 * ip::max_option_bytes> bytes{};
  std::size_t size = 0;
};

bool layout_is_current(const dsb_ip_packet& packet, const ComposedOptions& wanted) {
  dsb_ip_packet laid_out{};
  return read_tcp_options(packet.tcp_options, laid_out) == nullptr && ComposedOptions(laid_out) == wanted;
}

/// These write into zeroed bytes.
const char* write_payload(const dsb_ip_packet& packet, std::size_t header_size, std::uint8_t* out, std::size_t size) {
  if (header_size > size || packet.payload.size > size - header_size) {
    return "the headers and the payload are longer than the IP total length";
  }
  std::copy_n(packet.payload.data, packet.payload.size, out + header_size);
  return nullptr;
}

const char* build_tcp(const dsb_ip_packet& packet, std::uint8_t* out, std::size_t size) {
  const ComposedOptions composed(packet);
  const dsb_bytes options =
      layout_is_current(packet, composed) ? packet.tcp_options : dsb_bytes{composed.bytes.data(), composed.size};
  const std::size_t least_size = ip::tcp_header_bytes + padded(options.size);
  const std::size_t header_size = packet.data_offset == 0 ? least_size : 4 * std::size_t{packet.data_offset};
  if (header_size < least_size || header_size > ip::tcp_header_bytes + ip::max_option_bytes) {
    return "the TCP options do not fit the header";
  }
  if (const char* problem = write_payload(packet, header_size, out, size)) return problem;
  put16(out, packet.source_port);
  put16(out + 2, packet.destination_port);
  put32(out + 4, packet.sequence);
  put32(out + 8, packet.acknowledgment);
  out[12] = header_size / 4 << 4U | (packet.reserved & 0xfU);
  out[13] = packet.flags;
  put16(out + 14, packet.window);
  put16(out + 18, packet.urgent_pointer);
  std::copy_n(options.data, options.size, out + ip::tcp_header_bytes);
  put16(out + 16, transport_checksum(packet, out, size));
  return nullptr;
}

const char* build_udp(const dsb_ip_packet& packet, std::uint8_t* out, std::size_t size) {
  if (const char* problem = write_payload(packet, ip::udp_header_bytes, out, size)) return problem;
  put16(out, packet.source_port);
  put16(out + 2, packet.destination_port);
  put16(out + 4, size);
  put16(out + 6, transport_checksum(packet, out, size));
  return nullptr;
}

const char* build_ip(const dsb_ip_packet& packet, std::uint8_t* out, std::size_t capacity) {
  if (capacity < packet.total_length) return "the buffer is shorter than the IP total length";
  if (packet.ip_options.size > ip::max_option_bytes) return "the IP options do not fit the header";
  const std::size_t header_size = ip::header_bytes + padded(packet.ip_options.size);
  if (header_size > packet.total_length) return "the IP header is longer than the IP total length";
  std::memset(out, 0, packet.total_length);
  out[0] = 0x40U | header_size / 4;
  out[1] = packet.type_of_service;
  put16(out + 2, packet.total_length);
  put16(out + 4, packet.identification);
  put16(out + 6, packet.ip_flags << 13U | (packet.fragment_offset & 0x1fffU));
  out[8] = packet.ttl;
  out[9] = packet.transport != 0 ? packet.transport : packet.protocol;
  put32(out + 12, packet.source);
  put32(out + 16, packet.destination);
  std::copy_n(packet.ip_options.data, packet.ip_options.size, out + ip::header_bytes);
  put16(out + 10, ip::checksum(out, header_size));

  const std::size_t size = packet.total_length - header_size;
  if (packet.transport == ip::tcp_number) return build_tcp(packet, out + header_size, size);
  if (packet.transport == ip::udp_number) return build_udp(packet, out + header_size, size);
  return write_payload(packet, 0, out + header_size, size);
}

}  // namespace
}  // namespace dsb::backplane

const char* dsb_parse_ip_packet(const void* bytes, size_t size, dsb_ip_packet* packet) {
  if (bytes == nullptr || packet == nullptr) return "an argument is NULL";
  *packet = {};
  return dsb::backplane::parse_ip(static_cast<const std::uint8_t*>(bytes), size, *packet);
}

const char* dsb_build_ip_packet(const dsb_ip_packet* packet, void* bytes, size_t capacity) {
  if (bytes == nullptr || packet == nullptr) return "an argument is NULL";
  return dsb::backplane::build_ip(*packet, static_cast<std::uint8_t*>(bytes), capacity);
}
