#include "common/regions.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace dsb::sim {
namespace {

constexpr std::uint32_t max_region_nodes = 2048;
constexpr std::uint32_t min_region_nodes = 256;
constexpr std::int64_t min_buckets_per_window = 4;

class NodeSets {
 public:
  explicit NodeSets(const model::Network& network) : parent_(network.nodes.size()), size_(network.nodes.size(), 1) {
    std::iota(parent_.begin(), parent_.end(), 0);
    for (const model::Cell& cell : network.cells) {
      for (const model::Radio& radio : cell.radios) join(cell.radios.front().node, radio.node);
    }
  }

  model::NodeIndex root(model::NodeIndex node) {
    while (parent_[node] != node) node = parent_[node] = parent_[parent_[node]];
    return node;
  }

  [[nodiscard]] std::uint32_t size(model::NodeIndex root) const { return size_[root]; }

  /// Returns the size of the set that was made, or 0 if there was one already.
  std::uint32_t join(model::NodeIndex a, model::NodeIndex b) {
    a = root(a);
    b = root(b);
    if (a == b) return 0;
    if (size_[a] < size_[b]) std::swap(a, b);
    parent_[b] = a;
    return size_[a] += size_[b];
  }

 private:
  std::vector<model::NodeIndex> parent_;
  std::vector<std::uint32_t> size_;
};

struct InnerLink {
  Time delay;
  std::array<model::NodeIndex, 2> ends;
};

std::vector<InnerLink> inner_links_by_delay(const model::Network& network) {
  std::vector<InnerLink> links;
  links.reserve(network.links.size());
  for (const model::Link& link : network.links) {
    if (link.ends[0] != model::remote && link.ends[1] != model::remote) links.push_back({link.delay, link.ends});
  }
  std::sort(links.begin(), links.end(), [](const auto& a, const auto& b) { return a.delay < b.delay; });
  return links;
}

/// Buckets narrower than nearly every link, and a wheel that reaches across the longest twice: a region may be a
/// window behind the one that sends to it.
CalendarShape shape_for(const model::Network& network, const std::vector<InnerLink>& links) {
  const Time short_delay = links.empty() ? never : links[links.size() / 10].delay;
  CalendarShape shape;
  shape.width_bits = std::clamp<unsigned>(std::bit_width(static_cast<std::uint64_t>(short_delay.count())), 13, 20) - 1;
  Time longest{};
  for (const model::Link& link : network.links) longest = std::max(longest, link.delay);
  const std::int64_t reach = 2 * (longest.count() >> shape.width_bits) + 256;
  shape.buckets = std::bit_ceil(static_cast<std::uint32_t>(std::min<std::int64_t>(reach, 16384)));
  return shape;
}

/// The greatest delay such that the shorter links join no region that is too large.
Time longest_cut(const model::Network& network, const std::vector<InnerLink>& links) {
  NodeSets sets(network);
  for (const InnerLink& link : links) {
    if (sets.join(link.ends[0], link.ends[1]) > max_region_nodes) return link.delay;
  }
  return links.empty() ? never : links.back().delay;
}

}  // namespace

Regions find_regions(const model::Network& network) {
  const std::vector<InnerLink> links = inner_links_by_delay(network);
  Regions regions;
  regions.of_node.resize(network.nodes.size());
  regions.shape = shape_for(network, links);
  const Time cut = longest_cut(network, links);
  if ((cut.count() >> regions.shape.width_bits) < min_buckets_per_window) return regions;

  NodeSets sets(network);
  for (const InnerLink& link : links) {
    if (link.delay < cut) sets.join(link.ends[0], link.ends[1]);
  }
  std::uint32_t filled = 0;
  for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) {
    if (sets.root(node) != node) continue;
    if (filled >= min_region_nodes && sets.size(node) + filled >= 2 * min_region_nodes) {
      ++regions.count;
      filled = 0;
    }
    filled += sets.size(node);
    regions.of_node[node] = regions.count - 1;
  }
  for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) {
    regions.of_node[node] = regions.of_node[sets.root(node)];
  }
  if (regions.count > 1) regions.lookahead = cut;
  return regions;
}

}  // namespace dsb::sim
