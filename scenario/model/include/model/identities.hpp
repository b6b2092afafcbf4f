#pragma once

#include <cstdint>

namespace dsb::model {

// An identity is a thing's place in the whole scenario, and is the same in every part.
enum class NodeId : std::uint32_t {};
enum class LinkId : std::uint32_t {};
enum class CellId : std::uint32_t {};
enum class FlowId : std::uint32_t {};

/// A place in `Network::nodes`. In a whole scenario it equals the node's identity.
using NodeIndex = std::uint32_t;
/// Stands for a node that another federate holds.
inline constexpr NodeIndex remote = 0xffffffff;

/// IPv4, in host byte order. A node has one address, whatever its number of links.
using Address = std::uint32_t;

/// A channel is what carries a hop: a link from `ends[from_end]` to its other end, or a cell.
constexpr std::uint32_t channel_of(LinkId link, unsigned from_end) {
  return 2 * static_cast<std::uint32_t>(link) + from_end;
}
constexpr std::uint32_t channel_of(CellId cell) { return 0x80000000U | static_cast<std::uint32_t>(cell); }

}  // namespace dsb::model
