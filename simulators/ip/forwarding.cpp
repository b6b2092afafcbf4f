#include "ip/forwarding.hpp"

#include <span>
#include <tuple>

namespace dsb::ip {
namespace {

/// How far from its own address a node's table reaches. With the routes to fill it, this bounds a node's memory.
constexpr std::uint32_t table_reach = 1024;

bool exit_precedes(const Exit& a, const Exit& b) {
  return std::tie(a.via, a.index, a.next_hop) < std::tie(b.via, b.index, b.next_hop);
}

}  // namespace

Forwarding::Forwarding(const model::Network& network) {
  windows_.reserve(network.nodes.size());
  first_interval_.reserve(network.nodes.size() + 1);
  intervals_.reserve(network.routes.size());
  exits_.reserve(2 * network.links.size());
  first_interval_.push_back(0);
  std::vector<Exit> own;
  for (model::NodeIndex index = 0; index < network.nodes.size(); ++index) {
    const model::Node& node = network.nodes[index];
    const auto routes = std::span(network.routes).subspan(node.first_route, node.route_count);
    const auto exit_of = [&](const model::Route& route) { return Exit{index, route.via, route.index, route.next_hop}; };
    own.clear();
    for (const model::Route& route : routes) {
      if (route.via != model::Route::Via::nowhere) own.push_back(exit_of(route));
    }
    std::sort(own.begin(), own.end(), exit_precedes);
    own.erase(std::unique(own.begin(), own.end(), [](const Exit& a, const Exit& b) { return !exit_precedes(a, b); }),
              own.end());

    const auto first_exit = static_cast<std::uint32_t>(exits_.size());
    exits_.insert(exits_.end(), own.begin(), own.end());
    if (routes.empty()) intervals_.push_back({0, unreachable});
    for (const model::Route& route : routes) {
      const auto port = static_cast<std::uint32_t>(
          std::lower_bound(own.begin(), own.end(), exit_of(route), exit_precedes) - own.begin());
      intervals_.push_back({route.first, route.via == model::Route::Via::nowhere ? unreachable : first_exit + port});
    }
    first_interval_.push_back(static_cast<std::uint32_t>(intervals_.size()));
    add_window(index, node.address, first_exit);
  }
}

void Forwarding::add_window(model::NodeIndex node, model::Address address, std::uint32_t first_exit) {
  const auto intervals = std::span(intervals_).subspan(first_interval_[node]);
  const auto entry_of = [&](std::uint32_t exit) {
    return static_cast<std::uint8_t>(exit == unreachable ? search_entry
                                                         : std::min<std::uint32_t>(exit - first_exit, search_entry));
  };
  model::Address low = address;
  model::Address high = address + 1;
  bool all_near = true;
  for (const Interval& interval : intervals.subspan(1)) {
    if (std::max(interval.first, address) - std::min(interval.first, address) > table_reach) {
      all_near = false;
    } else {
      low = std::min(low, interval.first);
      high = std::max(high, interval.first);
    }
  }
  windows_.push_back({low, high - low, static_cast<std::uint32_t>(entries_.size()), first_exit});
  std::size_t current = 0;
  for (model::Address destination = low; destination != high; ++destination) {
    while (current + 1 < intervals.size() && intervals[current + 1].first <= destination) ++current;
    entries_.push_back(destination == address ? deliver_entry : entry_of(intervals[current].exit));
  }
  const bool one_way_out = all_near && intervals.front().exit == intervals.back().exit;
  entries_.push_back(one_way_out ? entry_of(intervals.front().exit) : search_entry);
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
