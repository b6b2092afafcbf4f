#include <fmt/core.h>

#include "sections.hpp"

namespace dsb::reader {
namespace {

/// Switches in tiers, with hosts below the lowest. The hosts are the first nodes, and are called h0, h1 and so on.
class Fabric {
 public:
  Fabric(Draft& draft, const Value& options, std::uint64_t hosts, std::uint64_t switches, std::uint64_t switch_links)
      : draft_(draft),
        rate_bps_(options["rate"].rate()),
        host_rate_bps_(options["host_rate"].rate_or(rate_bps_)),
        delay_(options["delay"].time()),
        queue_(draft.share(read_queue(options["queue"]))),
        host_queue_(options["host_queue"] ? draft.share(read_queue(options["host_queue"])) : queue_) {
    draft.make_room(options, hosts + switches, hosts + switch_links, 0);
    for (std::uint64_t host = 0; host < hosts; ++host) draft.hosts.push_back(draft.add_node(fmt::format("h{}", host)));
    draft.scenario.routing.multipath = true;
  }

  /// Returns the first of them.
  model::NodeIndex add_switches(std::uint64_t count, const auto& name_of) {
    const auto first = static_cast<model::NodeIndex>(draft_.pins.size());
    for (std::uint64_t index = 0; index < count; ++index) draft_.add_node(name_of(index));
    return first;
  }

  void attach_hosts(model::NodeIndex first_switch, std::uint64_t hosts_per_switch) {
    for (const model::NodeIndex host : draft_.hosts) {
      model::Link& link = draft_.add_link(host, first_switch + host / hosts_per_switch, host_rate_bps_, delay_);
      link.queue = host_queue_;
      if (host_queue_ != queue_) draft_.set_reverse(link, {host_rate_bps_, delay_}, queue_);
    }
  }

  void join(model::NodeIndex lower, model::NodeIndex upper) {
    draft_.add_link(lower, upper, rate_bps_, delay_).queue = queue_;
  }

 private:
  Draft& draft_;
  std::uint64_t rate_bps_;
  std::uint64_t host_rate_bps_;
  Time delay_;
  std::uint32_t queue_;
  std::uint32_t host_queue_;
};

}  // namespace

/// Al-Fares, Loukissas and Vahdat (2008).
void generate_fat_tree(Draft& draft, const Value& fat_tree) {
  const std::uint64_t pods = fat_tree["k"].count();
  if (pods % 2 != 0) fat_tree["k"].refuse("must be even: half of a switch's k ports lead up, and half down");
  const std::uint64_t half = pods / 2;
  const std::uint64_t in_a_tier = pods * half;
  Fabric fabric(draft, fat_tree, in_a_tier * half, 2 * in_a_tier + half * half, 2 * in_a_tier * half);
  const auto in_pods = [half](const char* tier) {
    return [half, tier](std::uint64_t index) { return fmt::format("{}{}.{}", tier, index / half, index % half); };
  };
  const model::NodeIndex edges = fabric.add_switches(in_a_tier, in_pods("edge"));
  const model::NodeIndex aggregations = fabric.add_switches(in_a_tier, in_pods("agg"));
  const model::NodeIndex cores =
      fabric.add_switches(half * half, [](std::uint64_t index) { return fmt::format("core{}", index); });
  fabric.attach_hosts(edges, half);
  for (std::uint64_t index = 0; index < in_a_tier; ++index) {
    for (std::uint64_t port = 0; port < half; ++port)
      fabric.join(edges + index, aggregations + index / half * half + port);
  }
  for (std::uint64_t index = 0; index < in_a_tier; ++index) {
    for (std::uint64_t port = 0; port < half; ++port)
      fabric.join(aggregations + index, cores + index % half * half + port);
  }
}

void generate_leaf_spine(Draft& draft, const Value& leaf_spine) {
  const std::uint64_t leaf_count = leaf_spine["leaves"].count();
  const std::uint64_t spine_count = leaf_spine["spines"].count();
  const std::uint64_t hosts_per_leaf = leaf_spine["hosts_per_leaf"].count();
  Fabric fabric(draft, leaf_spine, leaf_count * hosts_per_leaf, leaf_count + spine_count, leaf_count * spine_count);
  const model::NodeIndex leaves =
      fabric.add_switches(leaf_count, [](std::uint64_t index) { return fmt::format("leaf{}", index); });
  const model::NodeIndex spines =
      fabric.add_switches(spine_count, [](std::uint64_t index) { return fmt::format("spine{}", index); });
  fabric.attach_hosts(leaves, hosts_per_leaf);
  for (std::uint64_t leaf = 0; leaf < leaf_count; ++leaf) {
    for (std::uint64_t spine = 0; spine < spine_count; ++spine) fabric.join(leaves + leaf, spines + spine);
  }
}

}  // namespace dsb::reader
