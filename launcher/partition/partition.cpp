#include "partition/partition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "partition/best_cut.hpp"
#include "partition/pools.hpp"
#include "schemas/text.hpp"

namespace dsb::launcher {
namespace {

/// One federate for each pool in use; then each further one for the pool whose federates have the most to do.
std::vector<std::uint32_t> share_federates(const std::vector<Pool>& pools, std::uint32_t wanted) {
  std::vector<std::uint32_t> shares;
  shares.reserve(pools.size());
  for (const Pool& pool : pools) {
    shares.push_back(pool.graph.size() > 0 || pool.federate.engine == model::Engine::outside ? 1 : 0);
  }
  std::uint32_t given = std::accumulate(shares.begin(), shares.end(), 0U);
  // Even a scenario without nodes needs a process to report on it.
  if (given == 0) given = shares.front() = 1;
  for (; given < wanted; ++given) {
    double greatest_need = 0;
    std::uint32_t* neediest = nullptr;
    for (std::size_t index = 0; index < pools.size() && !pools[index].declared; ++index) {
      if (shares[index] >= pools[index].most_federates || pools[index].load / shares[index] <= greatest_need) continue;
      greatest_need = pools[index].load / shares[index];
      neediest = &shares[index];
    }
    if (neediest == nullptr) break;
    ++*neediest;
  }
  return shares;
}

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

std::vector<std::uint32_t> choose_owners(const Pools& pools, const std::vector<std::uint32_t>& shares,
                                         double duration_s) {
  std::vector<std::vector<std::uint32_t>> ranks;
  std::uint32_t first_rank = 0;
  for (std::size_t index = 0; index < shares.size(); first_rank += shares[index++]) {
    const LoadGraph& graph = pools.all[index].graph;
    if (shares[index] > 1 && pools.all[index].splits_fields) {
      ranks.push_back(cut_with_fields(graph, pools.vertex_of_node, pools.fields, shares[index], duration_s));
    } else {
      ranks.push_back(shares[index] > 1 ? best_cut(graph, shares[index], duration_s)
                                        : std::vector<std::uint32_t>(graph.size()));
    }
    for (std::uint32_t& rank : ranks.back()) rank += first_rank;
  }
  std::vector<std::uint32_t> owners(pools.pool_of_node.size());
  for (std::size_t node = 0; node < owners.size(); ++node) {
    owners[node] = ranks[pools.pool_of_node[node]][pools.vertex_of_node[node]];
  }
  return owners;
}

std::vector<Border> find_borders(const model::Network& network, const routing::ExpectedTraffic& traffic,
                                 const std::vector<std::uint32_t>& owners) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, Border> by_pair;
  for (std::size_t index = 0; index < network.links.size(); ++index) {
    const model::Link& link = network.links[index];
    const auto [first, second] = std::minmax(owners[link.ends[0]], owners[link.ends[1]]);
    if (first == second) continue;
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

}  // namespace

Partition partition(const model::Scenario& scenario, std::uint32_t wanted, FieldSplit split) {
  const routing::ExpectedTraffic traffic = routing::expected_traffic(scenario);
  const Pools pools(scenario, traffic, split);
  const std::vector<std::uint32_t> shares = share_federates(pools.all, wanted);

  Partition result;
  result.federates = name_federates(pools.all, shares);
  result.owners = choose_owners(pools, shares, traffic.duration_s);
  result.borders = find_borders(scenario.network, traffic, result.owners);
  add_field_borders(scenario.network, pools.fields, result);
  result.notes = explain_count(pools.all, result.federates.size(), wanted);
  for (const std::uint32_t owner : result.owners) ++result.federates[owner].nodes;
  for_all_work(scenario, traffic, pools.fields, [&](model::NodeIndex node, double hops, double load) {
    result.federates[result.owners[node]].hops += hops;
    result.federates[result.owners[node]].load += load;
  });
  return result;
}

}  // namespace dsb::launcher
