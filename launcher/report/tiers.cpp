#include "report/tiers.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

namespace dsb::launcher {
namespace {

constexpr std::uint8_t most_tiers = 6;
constexpr std::uint8_t no_tier = 0xff;
constexpr std::size_t widest_ungrouped_tier = 128;

/// The first of each node's neighbours in the tier above, or below. A node without one has itself.
std::vector<model::NodeIndex> first_neighbours(const model::Network& network, const std::vector<std::uint8_t>& tiers,
                                               int step) {
  std::vector<model::NodeIndex> first(tiers.size());
  std::iota(first.begin(), first.end(), 0U);
  for (const model::Link& link : network.links) {
    for (const auto& [node, other] : {std::pair(link.ends[0], link.ends[1]), std::pair(link.ends[1], link.ends[0])}) {
      if (tiers[other] == tiers[node] + step && (first[node] == node || other < first[node])) first[node] = other;
    }
  }
  return first;
}

/// Makes `most` even groups of the blocks, and more where federates divide them. A block, such as a pod, is either
/// divided or joined to others whole.
void group_blocks(model::DisjointSets& grouping,
                  const std::map<model::NodeIndex, std::vector<model::NodeIndex>>& blocks, std::size_t most,
                  const std::vector<std::uint32_t>& owners) {
  const std::size_t pieces = most / std::max<std::size_t>(blocks.size(), 1);
  std::map<std::pair<std::size_t, std::uint32_t>, model::NodeIndex> leaders;
  std::size_t block = 0;
  for (const auto& [neighbour, members] : blocks) {
    for (std::size_t member = 0; member < members.size(); ++member) {
      const std::size_t slot =
          pieces == 0 ? block * most / blocks.size() : block * pieces + member * pieces / members.size();
      const model::NodeIndex node = members[member];
      grouping.join(leaders.try_emplace({slot, owners[node]}, node).first->second, node);
    }
    ++block;
  }
}

}  // namespace

std::vector<std::uint8_t> find_tiers(const model::Scenario& scenario) {
  if (scenario.sketch.hosts.empty()) return {};
  const model::Network& network = scenario.network;
  std::vector<std::uint8_t> tiers(network.nodes.size(), no_tier);
  for (const model::NodeIndex host : scenario.sketch.hosts) tiers[host] = 0;
  for (std::uint8_t tier = 1; tier < most_tiers; ++tier) {
    for (const model::Link& link : network.links) {
      for (const int end : {0, 1}) {
        if (tiers[link.ends[end]] == tier - 1 && tiers[link.ends[1 - end]] == no_tier) tiers[link.ends[1 - end]] = tier;
      }
    }
  }
  std::size_t out_of_tiers = 0;
  for (const model::Link& link : network.links) out_of_tiers += tiers[link.ends[0]] == tiers[link.ends[1]] ? 1 : 0;
  if (10 * out_of_tiers >= network.links.size()) return {};
  // Such as the stations of a cell, which no link reaches.
  std::ranges::replace(tiers, no_tier, std::uint8_t{0});
  return tiers;
}

model::DisjointSets group_tiers(const model::Network& network, const std::vector<std::uint8_t>& tiers,
                                const std::vector<std::uint32_t>& owners) {
  model::DisjointSets grouping(tiers.size());
  const std::vector<model::NodeIndex> above = first_neighbours(network, tiers, 1);
  const std::vector<model::NodeIndex> below = first_neighbours(network, tiers, -1);
  const int top = std::ranges::max(tiers);
  for (int tier = top; tier >= 0; --tier) {
    if (std::cmp_less_equal(std::ranges::count(tiers, tier), widest_ungrouped_tier)) continue;
    // Hosts go with their switch's group, the lowest switches with their pod, and the others with what they serve.
    std::map<model::NodeIndex, std::vector<model::NodeIndex>> blocks;
    for (model::NodeIndex node = 0; node < tiers.size(); ++node) {
      if (tiers[node] == tier)
        blocks[tier == 0 ? grouping.find(above[node]) : tier == 1 ? above[node] : below[node]].push_back(node);
    }
    // The top two tiers may be joined each to each, so the top is narrower, to keep the links few.
    const std::size_t switches = widest_ungrouped_tier / (tier == top ? 4 : 2);
    group_blocks(grouping, blocks, tier == 0 ? std::min(blocks.size(), widest_ungrouped_tier) : switches, owners);
  }
  return grouping;
}

}  // namespace dsb::launcher
