#include "model/field.hpp"

#include <algorithm>
#include <map>

#include "model/propagation.hpp"
#include "model/track.hpp"

namespace dsb::model {
namespace {

/// More metres, or metres a second, than any scenario has.
constexpr double unbounded = 1e30;
/// Covers the rounding of positions between waypoints.
constexpr double slack_m = 1;

Area area_at(const Position& place) { return {place.x, place.y, place.x, place.y}; }

void extend(Area& area, const Area& other) {
  area = {std::min(area.west, other.west), std::min(area.south, other.south), std::max(area.east, other.east),
          std::max(area.north, other.north)};
}

bool are_within(const Area& one, const Area& other, double metres) {
  const double x = std::max({one.west - other.east, other.west - one.east, 0.0});
  const double y = std::max({one.south - other.north, other.south - one.north, 0.0});
  return x * x + y * y <= (metres + slack_m) * (metres + slack_m);
}

}  // namespace

std::vector<FieldCells> find_fields(const Network& network) {
  std::vector<FieldCells> fields;
  std::map<CellId, std::size_t> places;
  for (std::uint32_t index = 0; index < network.cells.size(); ++index) {
    const std::optional<FieldOptions>& options = network.cells[index].field;
    if (!options) continue;
    const auto [place, added] = places.try_emplace(options->first_cell, fields.size());
    if (added) fields.emplace_back();
    fields[place->second].push_back(index);
  }
  return fields;
}

std::vector<std::uint32_t> broadcast_cells(const Network& network) {
  std::vector<std::uint32_t> cells(network.nodes.size(), no_cell);
  for (std::uint32_t index = 0; index < network.cells.size(); ++index) {
    if (!network.cells[index].is_ad_hoc()) continue;
    for (const Radio& radio : network.cells[index].radios) {
      if (radio.node != remote) cells[radio.node] = std::min(cells[radio.node], index);
    }
  }
  return cells;
}

double reach_m(const Network& network, const FieldCells& field) {
  double reach = 0;
  for (const std::uint32_t cell : field) reach = std::max(reach, reach_m(network.cells[cell]));
  return reach;
}

bool has_only_beacons(const Network& network, const FieldCells& field) {
  std::vector<bool> inside(network.nodes.size());
  for (const std::uint32_t cell : field) {
    for (const Radio& radio : network.cells[cell].radios) inside[radio.node] = true;
  }
  const auto is_linked = [&](const Link& link) { return inside[link.ends[0]] || inside[link.ends[1]]; };
  const auto shares_a_node = [&](const Cell& cell) {
    const bool is_own = cell.field && cell.field->first_cell == network.cells[field.front()].id;
    return !is_own && std::ranges::any_of(cell.radios, [&](const Radio& radio) { return inside[radio.node]; });
  };
  const auto is_unicast = [&](const Flow& flow) { return !flow.is_broadcast() && inside[flow.from]; };
  return std::ranges::none_of(network.links, is_linked) && std::ranges::none_of(network.cells, shares_a_node) &&
         std::ranges::none_of(network.flows, is_unicast) &&
         std::ranges::none_of(network.messaging.hosts, [&](const Host& host) { return inside[host.node]; });
}

Region region_of(const Network& network, const Radio& radio) {
  const Position start = track_of(network, radio).at(Time{});
  Region region{0, area_at(start), area_at(start), 0};
  if (network.messaging.find(address_of(network, radio)) != nullptr) {
    // An application may move its host anywhere.
    region.ever = {-unbounded, -unbounded, unbounded, unbounded};
    region.speed_mps = unbounded;
  } else if (radio.random_waypoint) {
    extend(region.ever, {0, 0, radio.random_waypoint->width_m, radio.random_waypoint->height_m});
    region.speed_mps = radio.random_waypoint->max_speed_mps;
  }
  for (const Waypoint& waypoint : radio.path) {
    extend(region.ever, area_at(waypoint.position));
    const double metres = math::hypot(waypoint.position.x - start.x, waypoint.position.y - start.y);
    if (waypoint.time > Time{}) region.speed_mps = std::max(region.speed_mps, metres / in_seconds(waypoint.time));
  }
  return region;
}

std::vector<Region> find_regions(const Network& network, const FieldCells& field,
                                 const std::vector<std::uint32_t>& owners) {
  std::map<std::uint32_t, Region> by_federate;
  for (const std::uint32_t cell : field) {
    for (const Radio& radio : network.cells[cell].radios) {
      const Region own = region_of(network, radio);
      Region& region = by_federate.try_emplace(owners[radio.node], own).first->second;
      region.federate = owners[radio.node];
      extend(region.start, own.start);
      extend(region.ever, own.ever);
      region.speed_mps = std::max(region.speed_mps, own.speed_mps);
    }
  }
  std::vector<Region> regions;
  regions.reserve(by_federate.size());
  for (const auto& [federate, region] : by_federate) regions.push_back(region);
  return regions;
}

bool may_meet(const Region& one, const Region& other, double metres) {
  return are_within(one.ever, other.ever, metres);
}

bool may_be_near(const Region& region, const Position& place, double metres, Time time) {
  return are_within(region.ever, area_at(place), metres) &&
         are_within(region.start, area_at(place), metres + region.speed_mps * in_seconds(time));
}

}  // namespace dsb::model
