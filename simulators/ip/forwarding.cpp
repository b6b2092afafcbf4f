#include "ip/forwarding.hpp"

#include <set>
#include <span>
#include <stdexcept>
#include <tuple>

#include "model/groups.hpp"

namespace dsb::ip {
namespace {

/// How far from its own address a node's table reaches. With the routes to fill it, this bounds a node's memory.
constexpr std::uint32_t table_reach = 1024;
constexpr std::size_t few_intervals = 4;

bool exit_precedes(const Exit& a, const Exit& b) {
  return std::tie(a.via, a.index, a.next_hop) < std::tie(b.via, b.index, b.next_hop);
}

std::span<const model::Route> routes_of(const model::Network& network, model::NodeIndex node) {
  return std::span(network.routes).subspan(network.nodes[node].first_route, network.nodes[node].route_count);
}

/// Every link of each node, and in each of its cells every radio that could lead out of the cell.
model::Groups<Exit> possible_exits(const model::Network& network) {
  const model::RouteMap& map = network.route_map.value();
  std::vector<std::uint32_t> edges(map.nodes + map.hubs);  // By identity.
  for (const std::array<model::NodeIndex, 2>& ends : map.links) {
    for (const model::NodeIndex end : ends) ++edges.at(end);
  }
  for (const model::CellEdge& edge : map.cell_edges) {
    for (const model::NodeIndex end : edge.ends) ++edges.at(end);
  }
  const auto next_hops_in = [&](const model::Cell& cell) {
    std::vector<model::Address> next_hops{0};
    for (const model::Radio& radio : cell.radios) {
      const model::Node node = radio.node == model::remote ? model::Node{radio.elsewhere->id, radio.elsewhere->address}
                                                           : network.nodes[radio.node];
      if (edges.at(static_cast<std::uint32_t>(node.id)) > 1) next_hops.push_back(node.address);
    }
    return next_hops;
  };
  return {network.nodes.size(), [&](const auto& add) {
            const auto add_exit = [&](const Exit& exit) {
              if (exit.node != model::remote) add(exit.node, exit);
            };
            for (std::uint32_t index = 0; index < network.links.size(); ++index) {
              for (const model::NodeIndex end : network.links[index].ends)
                add_exit({end, model::Route::Via::link, index, 0});
            }
            for (std::uint32_t index = 0; index < network.cells.size(); ++index) {
              for (const model::Address next_hop : next_hops_in(network.cells[index])) {
                for (const model::Radio& radio : network.cells[index].radios)
                  add_exit({radio.node, model::Route::Via::cell, index, next_hop});
              }
            }
          }};
}

}  // namespace

Forwarding::Forwarding(const model::Network& network) : seed_(network.seed), may_change_(network.route_map) {
  add_exits(network);
  reroute(network);
  if (!may_change_) first_exit_ = std::vector<std::uint32_t>();
}

void Forwarding::add_exits(const model::Network& network) {
  const model::Groups<Exit> possible = may_change_ ? possible_exits(network) : model::Groups<Exit>();
  exits_.reserve(2 * network.links.size());
  first_exit_.reserve(network.nodes.size() + 1);
  first_exit_.push_back(0);
  std::vector<Exit> own;
  for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) {
    own.clear();
    if (may_change_) own.assign(possible[node].begin(), possible[node].end());
    std::vector<std::uint32_t> sets;
    for (const model::Route& route : routes_of(network, node)) {
      if (route.via == model::Route::Via::link_set) {
        sets.push_back(route.index);
      } else if (route.via != model::Route::Via::nowhere) {
        own.push_back({node, route.via, route.index, route.next_hop});
      }
    }
    for (const std::uint32_t set : std::set(sets.begin(), sets.end())) {
      for (const std::uint32_t link : network.link_sets[set].links)
        own.push_back({node, model::Route::Via::link, link, 0});
    }
    std::sort(own.begin(), own.end(), exit_precedes);
    std::unique_copy(own.begin(), own.end(), std::back_inserter(exits_),
                     [](const Exit& a, const Exit& b) { return !exit_precedes(a, b); });
    first_exit_.push_back(static_cast<std::uint32_t>(exits_.size()));
  }
}

void Forwarding::reroute(const model::Network& routes) {
  windows_.clear();
  entries_.clear();
  intervals_.clear();
  sets_.clear();
  set_members_.clear();
  first_interval_.assign(1, 0);
  windows_.reserve(routes.nodes.size());
  first_interval_.reserve(routes.nodes.size() + 1);
  intervals_.reserve(routes.routes.size());
  const bool uses_sets = !routes.link_sets.empty();
  std::vector<std::uint32_t> places(routes.link_sets.size(), unreachable);  // In `sets_`.
  for (model::NodeIndex node = 0; node < routes.nodes.size(); ++node) {
    const auto own = std::span(exits_).subspan(first_exit_[node], first_exit_[node + 1] - first_exit_[node]);
    const auto place_of = [&](const Exit& exit) {
      const auto found = std::lower_bound(own.begin(), own.end(), exit, exit_precedes);
      if (found == own.end() || exit_precedes(exit, *found)) throw std::logic_error("a new route has no exit to take");
      return static_cast<std::uint32_t>(found - own.begin());
    };
    // A node's sets begin with one for each exit, so a route over one exit has the same place either way.
    const auto first = uses_sets ? static_cast<std::uint32_t>(sets_.size()) : first_exit_[node];
    for (std::uint32_t place = 0; uses_sets && place < own.size(); ++place) {
      sets_.push_back({static_cast<std::uint32_t>(set_members_.size()), 1, 0});
      set_members_.push_back(first_exit_[node] + place);
    }
    const auto way_of = [&](const model::Route& route) {
      if (route.via == model::Route::Via::nowhere) return unreachable;
      if (route.via != model::Route::Via::link_set)
        return first + place_of({node, route.via, route.index, route.next_hop});
      if (places[route.index] != unreachable && places[route.index] >= first) return places[route.index];
      const std::vector<std::uint32_t>& links = routes.link_sets[route.index].links;
      sets_.push_back({static_cast<std::uint32_t>(set_members_.size()), static_cast<std::uint32_t>(links.size()),
                       schemas::salt_of(seed_, static_cast<std::uint32_t>(routes.nodes[node].id))});
      for (const std::uint32_t link : links) {
        set_members_.push_back(first_exit_[node] + place_of({node, model::Route::Via::link, link, 0}));
      }
      return places[route.index] = static_cast<std::uint32_t>(sets_.size() - 1);
    };
    if (routes.nodes[node].route_count == 0) intervals_.push_back({0, unreachable});
    for (const model::Route& route : routes_of(routes, node)) intervals_.push_back({route.first, way_of(route)});
    first_interval_.push_back(static_cast<std::uint32_t>(intervals_.size()));
    add_window(node, routes.nodes[node].address, first);
  }
}

void Forwarding::add_window(model::NodeIndex node, model::Address address, std::uint32_t first_exit) {
  const auto intervals = std::span(intervals_).subspan(first_interval_[node]);
  const auto entry_of = [&](std::uint32_t exit) {
    return static_cast<std::uint8_t>(exit == unreachable ? search_entry
                                                         : std::min<std::uint32_t>(exit - first_exit, search_entry));
  };
  // Beyond its first and last boundary a node often has one way out, and then needs no table there.
  const bool has_boundaries = intervals.size() > 1;
  model::Address low = has_boundaries ? std::min(address, intervals[1].first) : address;
  model::Address high = std::max(address + 1, intervals.back().first);
  const bool all_near = high - low <= 2 * table_reach;
  const bool one_way_out = all_near && intervals.front().exit == intervals.back().exit;
  if (!one_way_out) {
    // A node with few routes finds them quickly without a table.
    const model::Address reach = intervals.size() > few_intervals ? table_reach : 0;
    const model::Address from = address - std::min(address, reach);
    const model::Address until = address + 1 + std::min(~(address + 1), reach);
    low = all_near ? std::min(low, from) : from;
    high = all_near ? std::max(high, until) : until;
  }
  windows_.push_back({low, high - low, static_cast<std::uint32_t>(entries_.size()), first_exit});
  std::size_t current = 0;
  for (model::Address destination = low; destination != high; ++destination) {
    while (current + 1 < intervals.size() && intervals[current + 1].first <= destination) ++current;
    entries_.push_back(destination == address ? deliver_entry : entry_of(intervals[current].exit));
  }
  entries_.push_back(one_way_out ? entry_of(intervals.front().exit) : search_entry);
}

void Forwarding::add_tables(model::NodeIndex node, kernel::WorkingSet& memory) const {
  const Window& window = windows_[node];
  memory.add(std::as_bytes(std::span(&window, 1)));
  memory.add(std::as_bytes(std::span(entries_).subspan(window.first_entry, window.size + 1)));
  if (!has_sets()) return;
  const std::size_t end = node + 1 == windows_.size() ? sets_.size() : windows_[node + 1].first_exit;
  const auto sets = std::span(sets_).first(end).subspan(window.first_exit);
  if (sets.empty()) return;
  memory.add(std::as_bytes(sets));
  memory.add(
      std::as_bytes(std::span(set_members_).first(sets.back().first + sets.back().count).subspan(sets.front().first)));
}

std::uint32_t Forwarding::search(model::NodeIndex node, model::Address destination) const {
  const Interval* found = &intervals_[first_interval_[node]];
  // Halving without a branch on the comparison, which no processor could predict.
  for (std::uint32_t count = first_interval_[node + 1] - first_interval_[node]; count > 1; count -= count / 2) {
    found += found[count / 2].first <= destination ? count / 2 : 0;
  }
  return found->exit;
}

}  // namespace dsb::ip
