#include "kernel/regions.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "model/disjoint_sets.hpp"

namespace dsb::kernel {
namespace {

constexpr std::uint32_t max_region_nodes = 2048;
constexpr double region_nodes = 511;
constexpr double max_regions_for_cells = 64;  // Each window visits every region, however idle.
constexpr std::int64_t min_buckets_per_window = 4;
constexpr Time narrowest_bucket{256};
constexpr Time widest_bucket{1 << 20};

constexpr double typical_packet_bits = 4000;  // Half of them are ACKs.
constexpr double min_arrivals_for_lanes = 8000;
constexpr double arrivals_per_lane = 1600;
constexpr double max_buckets = 1 << 21;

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

/// Buckets no wider than nearly every link, and a wheel that reaches across the longest twice: a region may be a window
/// behind the one that sends to it.
CalendarShape shape_for(const model::Network& network, const std::vector<InnerLink>& links) {
  CalendarShape shape;
  shape.width = std::clamp(links.empty() ? never : links[links.size() / 10].delay, narrowest_bucket, widest_bucket);
  Time longest{};
  for (const model::Link& link : network.links) longest = std::max(longest, link.delay);
  const std::int64_t reach = 2 * (longest / shape.width) + 100;
  shape.slots = std::bit_ceil(static_cast<std::uint32_t>(std::clamp<std::int64_t>(reach, 256, 16384)));
  return shape;
}

model::DisjointSets nodes_closer_than(Time delay, const model::Network& network, const std::vector<InnerLink>& links) {
  model::DisjointSets sets = nodes_joined_by_cells(network);
  for (const InnerLink& link : links) {
    if (link.delay < delay) sets.join(link.ends[0], link.ends[1]);
  }
  return sets;
}

/// Puts whole sets into groups that each weigh about `enough`, in the order of the nodes. Returns how many there are.
std::uint32_t group_sets(model::DisjointSets sets, std::vector<double> weights, double enough,
                         std::vector<std::uint32_t>& group_of_node) {
  for (model::NodeIndex node = 0; node < weights.size(); ++node) {
    if (sets.find(node) != node) weights[sets.find(node)] += weights[node];
  }
  std::uint32_t count = 1;
  double filled = 0;
  for (model::NodeIndex node = 0; node < weights.size(); ++node) {
    if (sets.find(node) != node) continue;
    if (filled >= enough / 2 && filled + weights[node] > enough) {
      ++count;
      filled = 0;
    }
    filled += weights[node];
    group_of_node[node] = count - 1;
  }
  for (model::NodeIndex node = 0; node < weights.size(); ++node) group_of_node[node] = group_of_node[sets.find(node)];
  return count;
}

/// How many packets come to each node within `width` while its links are full.
std::vector<double> most_arrivals(const model::Network& network, Time width) {
  std::vector<double> arrivals(network.nodes.size());
  for (const model::Link& link : network.links) {
    for (const unsigned end : {0U, 1U}) {
      if (link.ends[end] == model::remote) continue;
      const auto rate_bps = static_cast<double>(network.direction(link, 1 - end).rate_bps);
      arrivals[link.ends[end]] += rate_bps * std::chrono::duration<double>(width).count() / typical_packet_bits;
    }
  }
  return arrivals;
}

/// Lanes pay where a bucket could hold more events than fit in cache.
void add_lanes(const model::Network& network, const std::vector<InnerLink>& links, Regions& regions) {
  CalendarShape& shape = regions.shape;
  const std::vector<double> arrivals = most_arrivals(network, shape.width);
  const double total = std::reduce(arrivals.begin(), arrivals.end());
  if (!network.cells.empty() || total < min_arrivals_for_lanes) return;
  const double per_lane = std::max(arrivals_per_lane, total * shape.slots / max_buckets);
  shape.lanes = group_sets(nodes_closer_than(shape.width, network, links), arrivals, per_lane, regions.of_node);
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
  if (cut / regions.shape.width >= min_buckets_per_window) {
    std::vector<double> weights(network.nodes.size(), 1.0);
    // A cell's events follow each other too closely for buckets. Alone in its region, it keeps the heap short.
    for (const model::Cell& cell : network.cells) {
      const double share = std::min(1.0, max_regions_for_cells / static_cast<double>(network.cells.size()));
      weights[cell.radios.front().node] += share * region_nodes;
    }
    regions.count = group_sets(nodes_closer_than(cut, network, links), weights, region_nodes, regions.of_node);
  }
  if (regions.count > 1) {
    regions.lookahead = cut;
  } else {
    add_lanes(network, links, regions);
  }
  return regions;
}

}  // namespace dsb::kernel
