#pragma once

#include "backplane/assignment.hpp"

namespace dsb::backplane {

/// The link by which a node reaches `destination` at the start, or `none`. Sets `is_incomplete` if a packet could take
/// another: with multipath, or later on.
std::uint32_t first_route(const Assignment& assignment, std::uint32_t node, std::uint32_t destination,
                          bool& is_incomplete);

std::uint32_t route_packet(const Assignment& assignment, std::uint32_t node, base::Time now, std::uint8_t protocol,
                           const dsb_packet_id& packet);

}  // namespace dsb::backplane
