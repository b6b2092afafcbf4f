#include "kernel/regions.hpp"

#include <algorithm>
#include <bit>

#include "model/disjoint_sets.hpp"

namespace dsb::kernel {
namespace {

constexpr std::uint32_t max_region_nodes = 2048;
constexpr std::uint32_t min_region_nodes = 256;
constexpr std::int64_t min_buckets_per_window = 4;

model::DisjointSets nodes_joined_by_cells(const model::Network& network) {
  model::DisjointSets sets(network.nodes.size());
  for (const model::Cell& cell : network.cells) {
    for (const model::Radio& radio : cell.radios) sets.join(cell.radios.front().node, radio.node);
  }
  return sets;
}

struct InnerLink {
  Time delay;
  std::array<model::NodeIndex, 2> ends;
};

std::vector<InnerLink> inner_links_by_delay(const model::Network& network) {
  std::vector<InnerLink> links;
  links.reserve(network.links.size());
  for (const model::Link& link : network.links) {
    if (link.ends[0] != model::remote && link.ends[1] != model::remote)
      links.push_back({network.lookahead(link), link.ends});
  }
  std::sort(links.begin(), links.end(), [](const auto& a, const auto& b) { return a.delay < b.delay; });
  return links;
}

/// Buckets narrower than nearly every link, and a wheel that reaches across the longest twice: a region may be a
/// window behind the one that sends to it.
CalendarShape shape_for(const model::Network& network, const std::vector<InnerLink>& links) {
  const Time short_delay = links.empty() ? never : links[links.size() / 10].delay;
  CalendarShape shape;
  shape.width_bits = std::clamp<unsigned>(std::bit_width(static_cast<std::uint64_t>(short_delay.count())), 9, 20) - 1;
  Time longest{};
  for (const model::Link& link : network.links) longest = std::max(longest, link.delay);
  const std::int64_t reach = 2 * (longest.count() >> shape.width_bits) + 256;
  shape.buckets = std::bit_ceil(static_cast<std::uint32_t>(std::min<std::int64_t>(reach, 16384)));
  return shape;
}

/// The greatest delay such that the shorter links join no region that is too large.
Time longest_cut(const model::Network& network, const std::vector<InnerLink>& links) {
  model::DisjointSets sets = nodes_joined_by_cells(network);
  for (const InnerLink& link : links) {
    if (sets.find(link.ends[0]) == sets.find(link.ends[1])) continue;
    sets.join(link.ends[0], link.ends[1]);
    if (sets.size_of_set(link.ends[0]) > max_region_nodes) return link.delay;
  }
  return links.empty() ? never : links.back().delay;
}

}  // namespace

Regions find_regions(const model::Network& network) {
  const std::vector<InnerLink> links = inner_links_by_delay(network);
  Regions regions;
  regions.of_node.resize(network.nodes.size());
  regions.shape = shape_for(network, links);
  // An application joins its hosts, and whatever drops its packets, more closely than any link.
  if (!network.messaging.hosts.empty()) return regions;
  // A field's cells hear each other at once.
  if (std::ranges::any_of(network.cells, [](const model::Cell& cell) { return cell.field.has_value(); }))
    return regions;
  const Time cut = longest_cut(network, links);
  if ((cut.count() >> regions.shape.width_bits) < min_buckets_per_window) return regions;

  model::DisjointSets sets = nodes_joined_by_cells(network);
  for (const InnerLink& link : links) {
    if (link.delay < cut) sets.join(link.ends[0], link.ends[1]);
  }
  std::uint32_t filled = 0;
  for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) {
    if (sets.find(node) != node) continue;
    if (filled >= min_region_nodes && sets.size_of_set(node) + filled >= 2 * min_region_nodes) {
      ++regions.count;
      filled = 0;
    }
    filled += sets.size_of_set(node);
    regions.of_node[node] = regions.count - 1;
  }
  for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) {
    regions.of_node[node] = regions.of_node[sets.find(node)];
  }
  if (regions.count > 1) regions.lookahead = cut;
  return regions;
}

}  // namespace dsb::kernel
