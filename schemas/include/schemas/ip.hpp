#pragma once

#include <cstddef>
#include <cstdint>

/// Facts of IPv4 (RFC 791), TCP (RFC 9293) and UDP (RFC 768).
namespace dsb::schemas::ip {

inline constexpr std::uint8_t icmp_number = 1;
inline constexpr std::uint8_t tcp_number = 6;
inline constexpr std::uint8_t udp_number = 17;

// The sizes of headers without options.
inline constexpr std::uint16_t header_bytes = 20;
inline constexpr std::uint16_t tcp_header_bytes = 20;
inline constexpr std::uint16_t udp_header_bytes = 8;

/// The room for options is the same in an IP header and in a TCP header.
inline constexpr std::uint16_t max_option_bytes = 40;
inline constexpr std::uint16_t max_packet_bytes = 0xffff;

inline constexpr std::uint32_t broadcast_address = 0xffffffff;

/// The ECN field is the low two bits of the type of service (RFC 3168).
inline constexpr std::uint8_t ecn_bits = 3;
inline constexpr std::uint8_t ecn_capable_transport = 2;
inline constexpr std::uint8_t congestion_experienced = 3;

inline constexpr std::uint8_t more_fragments_flag = 1;

constexpr bool is_fragment(std::uint8_t flags, std::uint16_t fragment_offset) {
  return (flags & more_fragments_flag) != 0 || fragment_offset != 0;
}

enum TcpOption : std::uint8_t {
  end_of_options = 0,
  no_operation = 1,
  mss_option = 2,
  window_scale_option = 3,
  sack_permitted_option = 4,
  sack_option = 5,
  timestamps_option = 8
};

/// Calls `visit(option, size)` for each that has a length. False if one's length is impossible.
template <class Visit>
bool for_each_tcp_option(const std::uint8_t* options, std::size_t total, const Visit& visit) {
  for (std::size_t at = 0, size = 0; at < total && options[at] != end_of_options; at += size) {
    size = 1;
    if (options[at] == no_operation) continue;
    size = at + 1 < total ? options[at + 1] : 0;
    if (size < 2 || size > total - at) return false;
    visit(options + at, size);
  }
  return true;
}

template <class Number>
Number read_big_endian(const std::uint8_t* bytes) {
  Number number = 0;
  for (std::size_t index = 0; index < sizeof number; ++index) number = static_cast<Number>(number << 8U | bytes[index]);
  return number;
}

template <class Number>
void write_big_endian(std::uint8_t* bytes, Number number) {
  for (std::size_t index = sizeof number; index-- > 0; number >>= 8U) bytes[index] = static_cast<std::uint8_t>(number);
}

/// RFC 1071. `sum` is that of any words that count but are not among the bytes.
inline std::uint16_t checksum(const std::uint8_t* bytes, std::size_t size, std::uint64_t sum = 0) {
  for (std::size_t at = 0; at + 1 < size; at += 2) sum += read_big_endian<std::uint16_t>(bytes + at);
  if (size % 2 != 0) sum += std::uint64_t{bytes[size - 1]} << 8U;
  while (sum > 0xffff) sum = (sum & 0xffffU) + (sum >> 16U);
  return ~sum & 0xffffU;
}

/// The checksum of a TCP segment or UDP datagram whose own checksum field is zero.
inline std::uint16_t transport_checksum(std::uint32_t source, std::uint32_t destination, std::uint8_t protocol,
                                        const std::uint8_t* bytes, std::size_t size) {
  // An address is congruent to the sum of its two words.
  const std::uint16_t sum = checksum(bytes, size, std::uint64_t{source} + destination + protocol + size);
  return sum == 0 && protocol == udp_number ? 0xffff : sum;  // To UDP, 0 means "none".
}

}  // namespace dsb::schemas::ip
