#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "transport/datagram.hpp"

/// What a host makes of the bytes that follow an IP header.
namespace dsb::ip {

/// Fills in the ports and the segment of a TCP or UDP datagram. Leaves them zero if its header is unsound.
void read_transport(std::span<const std::uint8_t> bytes, transport::Datagram& datagram);

/// Turns an ICMP echo request into its reply (RFC 792). False for any other message.
bool make_echo_reply(std::vector<std::uint8_t>& message);

}  // namespace dsb::ip
