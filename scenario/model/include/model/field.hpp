#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/network.hpp"

/// A field is the cells of one channel. These are the facts about it that the launcher and every engine agree on.
namespace dsb::model {

/// How long a radio takes to notice a frame. It is the lookahead between the regions of a field.
constexpr Time detection_time_of(Standard standard) { return Time{standard == Standard::ieee80211p ? 8000 : 4000}; }

/// 802.11p is 802.11a at half the clock: half the bandwidth and rates, and symbols twice as long.
constexpr std::uint32_t clock_divider(Standard standard) { return standard == Standard::ieee80211p ? 2 : 1; }

/// Places in `Network::cells`, ascending.
using FieldCells = std::vector<std::uint32_t>;

/// In the order of their first cells.
std::vector<FieldCells> find_fields(const Network& network);

inline NodeId id_of(const Network& network, const Radio& radio) {
  return radio.elsewhere ? radio.elsewhere->id : network.nodes[radio.node].id;
}

inline Address address_of(const Network& network, const Radio& radio) {
  return radio.elsewhere ? radio.elsewhere->address : network.nodes[radio.node].address;
}

inline constexpr std::uint32_t no_cell = 0xffffffff;

/// For each node, the cell in which it broadcasts: its first ad hoc one, or `no_cell`.
std::vector<std::uint32_t> broadcast_cells(const Network& network);

/// How far the frames of a field's strongest cell are not ignored.
double reach_m(const Network& network, const FieldCells& field);

/// Whether a field of a whole network has nothing to carry but its flows' broadcasts.
bool has_only_beacons(const Network& network, const FieldCells& field);

/// Where a radio may be. Its `federate` is left 0.
Region region_of(const Network& network, const Radio& radio);

/// The regions into which `owners` cuts a field of a whole network, by federate.
std::vector<Region> find_regions(const Network& network, const FieldCells& field,
                                 const std::vector<std::uint32_t>& owners);

/// Whether radios of the two may ever come within `metres` of each other.
bool may_meet(const Region& one, const Region& other, double metres);

/// Whether a radio of the region may be within `metres` of a place at `time`.
bool may_be_near(const Region& region, const Position& place, double metres, Time time);

}  // namespace dsb::model
