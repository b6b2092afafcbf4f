#include "partition/shares.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace dsb::launcher {
namespace {

using Counts = std::vector<std::uint32_t>;

std::uint32_t total_of(const Counts& counts) { return std::accumulate(counts.begin(), counts.end(), 0U); }

Counts one_for_each_in_use(const std::vector<Pool>& pools) {
  Counts counts;
  counts.reserve(pools.size());
  for (const Pool& pool : pools) {
    counts.push_back(pool.graph.size() > 0 || pool.federate.engine == model::Engine::outside ? 1 : 0);
  }
  // Even a scenario without nodes needs a process to report on it.
  if (total_of(counts) == 0) counts.front() = 1;
  return counts;
}

Counts grown_to(std::uint32_t wanted, Counts counts, const std::vector<Pool>& pools, bool (*may_grow)(const Pool&)) {
  for (std::uint32_t given = total_of(counts); given < wanted; ++given) {
    double greatest_need = 0;
    std::uint32_t* neediest = nullptr;
    for (std::size_t index = 0; index < pools.size(); ++index) {
      if (!may_grow(pools[index]) || counts[index] >= pools[index].most_federates) continue;
      if (pools[index].load / counts[index] <= greatest_need) continue;
      greatest_need = pools[index].load / counts[index];
      neediest = &counts[index];
    }
    if (neediest == nullptr) break;
    ++*neediest;
  }
  return counts;
}

/// A federate of each of our engines on every core, if both are in use.
std::optional<Shares> paired_shares(const std::vector<Pool>& pools, Counts counts, std::uint32_t cores) {
  std::vector<std::size_t> engines;
  for (std::size_t index = 0; index < pools.size(); ++index) {
    if (is_free_to_cut(pools[index]) && pools[index].graph.size() > 0) engines.push_back(index);
  }
  if (cores < 2 || engines.size() < 2 || std::ranges::any_of(pools, &Pool::splits_fields)) return std::nullopt;
  const std::size_t leader = std::ranges::max(engines, {}, [&](std::size_t index) { return pools[index].load; });
  if (pools[leader].most_federates < cores) return std::nullopt;
  for (const std::size_t index : engines) counts[index] = std::min(cores, pools[index].most_federates);
  return Shares{counts, leader};
}

}  // namespace

Shares share_federates(const std::vector<Pool>& pools, std::uint32_t wanted) {
  return {grown_to(wanted, one_for_each_in_use(pools), pools, [](const Pool& pool) { return !pool.declared; })};
}

std::vector<Shares> candidate_shares(const model::Scenario& scenario, const std::vector<Pool>& pools,
                                     double processors) {
  const auto cores = static_cast<std::uint32_t>(std::ceil(processors));
  // The answer of ns-3 depends on its cut, so measured times have no say in that. It gets what `-n CORES` gives it.
  Counts least = share_federates(pools, cores).of_pool;
  for (std::size_t index = 0; index < pools.size(); ++index) {
    if (is_free_to_cut(pools[index])) least[index] = std::min(least[index], 1U);
  }
  // An engine can use every core, whatever the others have. But engines and applications wait for each other at each
  // hop of a message, so none of them must wait for a processor too.
  const bool may_take_turns = scenario.network.messaging.hosts.empty();
  const std::uint32_t most = may_take_turns ? total_of(least) + cores - 1 : static_cast<std::uint32_t>(processors);
  std::set<Counts> distinct{least};
  const auto add = [&](std::uint32_t count) {
    distinct.insert(grown_to(std::min(count, most), least, pools, is_free_to_cut));
  };
  for (std::uint32_t count = 2; count < most; count *= 2) add(count);
  add(cores);
  add(most);

  std::vector<Shares> candidates;
  candidates.reserve(distinct.size() + 1);
  for (const Counts& counts : distinct) candidates.push_back({counts});
  if (const std::optional<Shares> paired = paired_shares(pools, least, cores); paired && may_take_turns) {
    candidates.push_back(*paired);
  }
  return candidates;
}

}  // namespace dsb::launcher
