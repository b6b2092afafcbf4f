#include "partition/partition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <map>
#include <numeric>
#include <set>

#include "partition/best_cut.hpp"
#include "partition/following_cut.hpp"
#include "partition/run_time.hpp"
#include "partition/shares.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

std::vector<PlannedFederate> name_federates(const std::vector<Pool>& pools, const std::vector<std::uint32_t>& shares) {
  std::set<std::string> declared_names;
  for (const Pool& pool : pools) {
    if (pool.declared) declared_names.insert(pool.federate.name);
  }
  std::vector<PlannedFederate> federates;
  for (std::size_t index = 0; index < pools.size(); ++index) {
    const Pool& pool = pools[index];
    const bool numbered = !pool.declared && (shares[index] > 1 || declared_names.contains(pool.federate.name));
    for (std::uint32_t named = 0, number = 0; named < shares[index]; ++named) {
      std::string& name = federates.emplace_back(pool.federate).name;
      if (!numbered) continue;
      do {
        name = fmt::format("{}-{}", pool.federate.name, number++);
      } while (declared_names.contains(name));
    }
  }
  return federates;
}

/// Closes up the numbers of the parts that are in use, and returns how many there are.
std::uint32_t drop_empty_parts(std::vector<std::uint32_t>& parts) {
  const std::set<std::uint32_t> used(parts.begin(), parts.end());
  const std::vector<std::uint32_t> ascending(used.begin(), used.end());
  for (std::uint32_t& part : parts) {
    part = static_cast<std::uint32_t>(std::ranges::lower_bound(ascending, part) - ascending.begin());
  }
  return static_cast<std::uint32_t>(used.size());
}

/// The part of each vertex of each pool. A pool that follows a leader may lose some of its share.
std::vector<std::vector<std::uint32_t>> cut_pools(const model::Network& network,
                                                  const routing::ExpectedTraffic& traffic, const Pools& pools,
                                                  Shares& shares) {
  const auto follows = [&](std::size_t index) {
    return shares.leader && index != *shares.leader && is_free_to_cut(pools.all[index]);
  };
  std::vector<std::vector<std::uint32_t>> parts(pools.all.size());
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const LoadGraph& graph = pools.all[index].graph;
    const std::uint32_t share = shares.of_pool[index];
    if (share <= 1 || follows(index)) {
      parts[index].resize(graph.size());
    } else if (pools.all[index].splits_fields) {
      parts[index] = cut_with_fields(graph, pools.vertex_of_node, pools.fields, share, traffic.duration_s);
    } else {
      parts[index] = best_cut(graph, share, traffic.duration_s);
    }
  }
  for (std::size_t index = 0; index < parts.size(); ++index) {
    if (!follows(index)) continue;
    parts[index] = following_cut(network, traffic, pools, index, *shares.leader, parts[*shares.leader]);
    shares.of_pool[index] = drop_empty_parts(parts[index]);
  }
  return parts;
}

std::vector<std::uint32_t> owners_of(const Pools& pools, const std::vector<std::vector<std::uint32_t>>& parts,
                                     const std::vector<std::uint32_t>& shares) {
  std::vector<std::uint32_t> first_ranks(shares.size());
  std::exclusive_scan(shares.begin(), shares.end(), first_ranks.begin(), 0U);
  std::vector<std::uint32_t> owners(pools.pool_of_node.size());
  for (std::size_t node = 0; node < owners.size(); ++node) {
    const std::uint32_t pool = pools.pool_of_node[node];
    owners[node] = first_ranks[pool] + parts[pool][pools.vertex_of_node[node]];
  }
  return owners;
}

std::vector<Border> find_borders(const model::Network& network, const routing::ExpectedTraffic& traffic,
                                 const std::vector<std::uint32_t>& owners) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, Border> by_pair;
  for (std::size_t index = 0; index < network.links.size(); ++index) {
    const auto [one, other] = network.links.field<&model::Link::ends>(index);
    const auto [first, second] = std::minmax(owners[one], owners[other]);
    if (first == second) continue;
    const model::Link link = network.links[index];
    const model::Time lookahead = network.lookahead(link);
    Border& border = by_pair.try_emplace({first, second}, Border{first, second, lookahead, link.id}).first->second;
    if (lookahead < border.lookahead) {
      border.lookahead = lookahead;
      border.shortest_link = link.id;
    }
    ++border.links;
    border.packets += traffic.link_hops[index][0] + traffic.link_hops[index][1];
  }
  std::vector<Border> borders;
  borders.reserve(by_pair.size());
  for (const auto& [pair, border] : by_pair) borders.push_back(border);
  return borders;
}

std::vector<std::string> explain_count(const std::vector<Pool>& pools, std::size_t count, std::uint32_t wanted) {
  std::vector<std::string> notes;
  for (const Pool& pool : pools) {
    if (!pool.declared || pool.graph.size() > 0 || pool.federate.engine == model::Engine::outside) continue;
    notes.push_back(
        fmt::format("federate {} is not started, because no node names it", schemas::quote(pool.federate.name)));
  }
  if (count > wanted) {
    notes.push_back(fmt::format(
        "-n raised from {} to {}: each engine in use and each declared federate needs a process", wanted, count));
  } else if (count < wanted) {
    notes.push_back(fmt::format(
        "-n lowered from {} to {}: the network cannot be cut further, as a node, a cell, a zero-delay link and a "
        "declared federate each stay in one process",
        wanted, count));
  }
  return notes;
}

Partition cut_into_shares(const model::Scenario& scenario, const routing::ExpectedTraffic& traffic, const Pools& pools,
                          Shares shares) {
  const std::vector<std::vector<std::uint32_t>> parts = cut_pools(scenario.network, traffic, pools, shares);
  Partition result;
  result.federates = name_federates(pools.all, shares.of_pool);
  result.owners = owners_of(pools, parts, shares.of_pool);
  result.borders = find_borders(scenario.network, traffic, result.owners);
  add_field_borders(scenario.network, pools.fields, result);
  for (const std::uint32_t owner : result.owners) ++result.federates[owner].nodes;
  for_all_work(scenario, traffic, pools.fields, [&](model::NodeIndex node, double hops, double load) {
    result.federates[result.owners[node]].hops += hops;
    result.federates[result.owners[node]].load += load;
  });
  return result;
}

/// No cut into these shares does better: each pool is divided evenly, and nothing crosses.
double least_run_s(const std::vector<Pool>& pools, const Shares& shares, double processors) {
  std::vector<PlannedFederate> federates;
  for (std::size_t index = 0; index < pools.size(); ++index) {
    for (std::uint32_t part = 0; part < shares.of_pool[index]; ++part) {
      federates.emplace_back().load = pools[index].load / shares.of_pool[index];
    }
  }
  return estimated_run_s(federates, {}, 0, processors, shares.leader.has_value());
}

}  // namespace

Partition partition(const model::Scenario& scenario, std::uint32_t wanted, FieldSplit split) {
  const routing::ExpectedTraffic traffic = routing::expected_traffic(scenario);
  const Pools pools(scenario, traffic, split);
  Partition result = cut_into_shares(scenario, traffic, pools, share_federates(pools.all, wanted));
  result.notes = explain_count(pools.all, result.federates.size(), wanted);
  return result;
}

Partition fastest_partition(const model::Scenario& scenario, double processors) {
  const routing::ExpectedTraffic traffic = routing::expected_traffic(scenario);
  const Pools pools(scenario, traffic, FieldSplit::if_faster);
  std::multimap<double, Shares> by_promise;
  for (const Shares& shares : candidate_shares(scenario, pools.all, processors)) {
    by_promise.emplace(least_run_s(pools.all, shares, processors), shares);
  }
  const double cutting_s = costs::seconds::cut_per_link * static_cast<double>(scenario.network.links.size());
  Partition fastest;
  double fastest_s = std::numeric_limits<double>::infinity();
  for (const auto& [least_s, shares] : by_promise) {
    if (least_s + cutting_s >= fastest_s) break;
    Partition cut = cut_into_shares(scenario, traffic, pools, shares);
    const double run_s =
        estimated_run_s(cut.federates, cut.borders, traffic.duration_s, processors, shares.leader.has_value());
    if (run_s >= fastest_s && !fastest.federates.empty()) continue;
    fastest = std::move(cut);
    fastest_s = run_s;
  }
  return fastest;
}

}  // namespace dsb::launcher
