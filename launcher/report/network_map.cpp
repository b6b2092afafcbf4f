#include "report/network_map.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "model/disjoint_sets.hpp"
#include "report/tiers.hpp"

namespace dsb::launcher {
namespace {

using model::DisjointSets;
using model::NodeIndex;

/// Calls `visit` with an edge between nodes for each link, and for each station and its access point.
template <typename Visit>
void for_each_map_edge(const model::Network& network, const Results& results, Visit visit) {
  for (std::size_t index = 0; index < network.links.size(); ++index) {
    const model::Link& link = network.links[index];
    const std::uint64_t bytes = results.link_channels[2 * index].bytes + results.link_channels[2 * index + 1].bytes;
    visit(NetworkMap::Edge{link.ends[0], link.ends[1], link.delay, bytes, false});
  }
  for (const model::Cell& cell : network.cells) {
    for (std::size_t station = 1; station < cell.radios.size(); ++station) {
      visit(NetworkMap::Edge{cell.radios[0].node, cell.radios[station].node, {}, 0, true});
    }
  }
}

/// For each node, its edges to other groups.
std::vector<std::uint32_t> count_exits(DisjointSets& grouping, const model::Network& network, const Results& results) {
  std::vector<std::uint32_t> exits(grouping.members());
  for_each_map_edge(network, results, [&](const NetworkMap::Edge& edge) {
    if (grouping.find(edge.first) == grouping.find(edge.second)) return;
    ++exits[edge.first];
    ++exits[edge.second];
  });
  return exits;
}

/// Makes a group of each region that only links twice as long leave, such as a campus, if that leaves enough to draw.
void group_regions(DisjointSets& grouping, const std::vector<NetworkMap::Edge>& by_delay) {
  constexpr std::size_t least_regions = 8;
  DisjointSets trial = grouping;
  for (std::size_t index = 0; index < by_delay.size() && grouping.count() > NetworkMap::max_groups; ++index) {
    trial.join(by_delay[index].first, by_delay[index].second);
    if (trial.size_of_largest() * least_regions > trial.members()) return;
    const bool last = index + 1 == by_delay.size();
    if (last || by_delay[index + 1].delay / 2 > by_delay[index].delay) grouping = trial;
  }
}

/// Joins neighbours, the nearest first, under a size that grows slowly so that the groups stay even.
void group_neighbours(DisjointSets& grouping, const std::vector<NetworkMap::Edge>& by_delay, std::size_t groups) {
  for (std::size_t most = grouping.members() / groups; most < 2 * grouping.members(); most += most / 4 + 1) {
    for (const NetworkMap::Edge& edge : by_delay) {
      if (grouping.count() <= groups) return;
      if (grouping.size_of_set(edge.first) + grouping.size_of_set(edge.second) <= most)
        grouping.join(edge.first, edge.second);
    }
  }
}

/// The most hops, from group to group, that it takes to reach one from the first.
std::size_t hops_across(DisjointSets& grouping, const model::Network& network, const Results& results) {
  std::map<NodeIndex, std::vector<NodeIndex>> neighbours;
  for_each_map_edge(network, results, [&](const NetworkMap::Edge& edge) {
    const NodeIndex first = grouping.find(edge.first);
    const NodeIndex second = grouping.find(edge.second);
    if (first == second) return;
    neighbours[first].push_back(second);
    neighbours[second].push_back(first);
  });
  std::map<NodeIndex, std::size_t> hops{{0, 0}};
  std::vector<NodeIndex> reached{0};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const NodeIndex group = reached[next];
    for (const NodeIndex other : neighbours[group]) {
      if (hops.try_emplace(other, hops[group] + 1).second) reached.push_back(other);
    }
  }
  return hops[reached.back()];
}

/// For groups that no link within their federate joins: each federate's smallest become one.
void group_strays(DisjointSets& grouping, const std::vector<std::uint32_t>& owners) {
  std::vector<std::pair<std::uint32_t, NodeIndex>> by_size;
  for (NodeIndex node = 0; node < owners.size(); ++node) {
    if (grouping.find(node) == node) by_size.emplace_back(grouping.size_of_set(node), node);
  }
  std::sort(by_size.begin(), by_size.end());
  std::unordered_map<std::uint32_t, NodeIndex> strays;
  for (const auto& [size, node] : by_size) {
    if (grouping.count() <= NetworkMap::max_groups) return;
    grouping.join(strays.try_emplace(owners[node], node).first->second, node);
  }
}

DisjointSets group_nodes(const model::Network& network, const std::vector<std::uint32_t>& owners,
                         const Results& results) {
  DisjointSets grouping(owners.size());
  if (owners.size() <= NetworkMap::max_ungrouped) return grouping;
  const std::vector<std::uint32_t> degrees = count_exits(grouping, network, results);
  std::vector<NetworkMap::Edge> by_delay;
  for_each_map_edge(network, results, [&](const NetworkMap::Edge& edge) {
    if (owners[edge.first] != owners[edge.second]) return;
    if (degrees[edge.first] == 1 || degrees[edge.second] == 1) {
      grouping.join(edge.first, edge.second);
    } else {
      by_delay.push_back(edge);
    }
  });
  std::stable_sort(by_delay.begin(), by_delay.end(), [](const auto& a, const auto& b) { return a.delay < b.delay; });
  group_regions(grouping, by_delay);
  group_neighbours(grouping, by_delay, NetworkMap::max_groups);
  if (hops_across(grouping, network, results) > NetworkMap::max_ring_groups * 2 / 3) {
    group_neighbours(grouping, by_delay, NetworkMap::max_ring_groups);
  }
  group_strays(grouping, owners);
  return grouping;
}

void add_map_edges(NetworkMap& map, const model::Network& network, const Results& results,
                   const std::vector<std::uint32_t>& group_of) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, NetworkMap::Edge> joined;
  for_each_map_edge(network, results, [&](const NetworkMap::Edge& edge) {
    const auto [first, second] = std::minmax(group_of[edge.first], group_of[edge.second]);
    if (first == second) return;
    NetworkMap::Edge& sum =
        joined.try_emplace({first, second}, NetworkMap::Edge{first, second, edge.delay, 0, true}).first->second;
    sum.delay = std::min(sum.delay, edge.delay);
    sum.bytes += edge.bytes;
    sum.radio = sum.radio && edge.radio;
  });
  for (const auto& [ends, edge] : joined) map.edges.push_back(edge);
  std::stable_sort(map.edges.begin(), map.edges.end(), [](const auto& a, const auto& b) { return a.bytes > b.bytes; });
  map.edges.resize(std::min(map.edges.size(), NetworkMap::max_edges));
  map.edges_left_out = joined.size() - map.edges.size();
}

/// Coordinates count if at least half of the file's nodes have them, and they are not all the same.
bool has_useful_places(const model::Sketch& sketch) {
  const model::Position* first = nullptr;
  std::size_t placed = 0;
  bool differ = false;
  for (const std::optional<model::Position>& place : sketch.places) {
    if (!place) continue;
    if (placed++ == 0) first = &*place;
    differ = differ || place->x != first->x || place->y != first->y;
  }
  return differ && 2 * placed >= sketch.places.size();
}

void place_groups(NetworkMap& map, const model::Sketch& sketch, const std::vector<std::uint32_t>& group_of) {
  map.layout = sketch.on_globe ? NetworkMap::Layout::globe : NetworkMap::Layout::plane;
  for (NodeIndex node = 0; node < sketch.places.size(); ++node) {
    NetworkMap::Group& group = map.groups[group_of[node]];
    if (sketch.places[node] && (node == group.hub || !group.place)) group.place = sketch.places[node];
  }
}

}  // namespace

NetworkMap map_network(const model::Scenario& scenario, const std::vector<std::uint32_t>& owners,
                       const Results& results) {
  const model::Network& network = scenario.network;
  const bool has_places = has_useful_places(scenario.sketch);
  const std::vector<std::uint8_t> tiers = has_places ? std::vector<std::uint8_t>{} : find_tiers(scenario);
  DisjointSets grouping = tiers.empty() ? group_nodes(network, owners, results) : group_tiers(network, tiers, owners);
  const std::vector<std::uint32_t> exits = count_exits(grouping, network, results);

  NetworkMap map;
  std::vector<std::uint32_t> group_of(owners.size());
  for (NodeIndex node = 0; node < owners.size(); ++node) {
    const NodeIndex leader = grouping.find(node);  // The group's lowest node, so it has been seen.
    if (leader == node) map.groups.push_back({.hub = node, .tier = tiers.empty() ? std::uint8_t{0} : tiers[node]});
    group_of[node] = leader == node ? map.groups.size() - 1 : group_of[leader];
    NetworkMap::Group& group = map.groups[group_of[node]];
    ++group.nodes;
    if (exits[node] > exits[group.hub]) group.hub = node;
  }
  for (std::size_t channel = 0; channel < results.link_channels.size(); ++channel) {
    map.groups[group_of[network.links[channel / 2].ends[channel % 2]]].drops += results.link_channels[channel].drops;
  }
  for (std::size_t cell = 0; cell < results.cell_channels.size(); ++cell) {
    map.groups[group_of[network.cells[cell].radios[0].node]].drops += results.cell_channels[cell].drops;
  }
  if (has_places) place_groups(map, scenario.sketch, group_of);
  if (!tiers.empty()) map.layout = NetworkMap::Layout::tiers;
  add_map_edges(map, network, results, group_of);
  return map;
}

}  // namespace dsb::launcher
