// In Shadow's graphs a node is a place where hosts attach, and it gives the rates at which they send and receive.
#include <fmt/core.h>

#include <unordered_set>

#include "estimates.hpp"
#include "schemas/text.hpp"

namespace dsb::topology {
namespace {

class HostAttacher {
 public:
  explicit HostAttacher(Topology& topology) : topology_(topology) {
    for (const TopologyNode& node : topology.nodes) names_.insert(node.name);
  }

  /// The host takes the node's name, so that a flow between two names meets their rates.
  void attach(std::uint32_t node, const Access& access, const DrawnEdge* loop) {
    const std::string name = topology_.nodes[node].name;
    topology_.nodes[node].name = unused(name + "#router");
    topology_.nodes[node].junction = true;
    Direction up{access.up_bps, {}, access.loss, 1};
    Direction down{access.down_bps, {}, access.loss, 1};
    if (loop != nullptr) {
      // The self-loop is the path from one host of a node to another.
      down.delay = loop->delay.value_or(Time{}) / 2;
      up.delay = loop->delay.value_or(Time{}) - down.delay;
      up.loss += loop->loss - up.loss * loop->loss;
    }
    add_host(name, node, up, down);
    if (loop != nullptr) add_host(unused(name + "#2"), node, up, down);
  }

 private:
  std::string unused(std::string name) {
    while (!names_.insert(name).second) name += '#';
    return name;
  }

  void add_host(std::string name, std::uint32_t router, const Direction& up, const Direction& down) {
    const auto host = static_cast<std::uint32_t>(topology_.nodes.size());
    topology_.nodes.push_back({std::move(name), false, topology_.nodes[router].place});
    topology_.links.push_back({{host, router}, up, down});
    topology_.hosts.push_back(host);
  }

  Topology& topology_;
  std::unordered_set<std::string> names_;
};

}  // namespace

void attach_hosts(const Drawing& drawing, Topology& topology) {
  HostAttacher attacher(topology);
  const bool lone = drawing.nodes.size() == 1 && !drawing.edges.empty();
  for (std::uint32_t node = 0; node < drawing.nodes.size(); ++node) {
    const std::optional<Access>& access = drawing.nodes[node].access;
    if (access) attacher.attach(node, *access, lone ? drawing.edges.data() : nullptr);
  }
  const std::array<std::uint32_t, 2> example = topology.links.back().ends;
  topology.notes.push_back(
      fmt::format("attached {} at the nodes' own rates, as {} to {}{}", schemas::counted(topology.hosts.size(), "host"),
                  schemas::quote(topology.nodes[example[0]].name), schemas::quote(topology.nodes[example[1]].name),
                  lone ? "; the self-loop is the path between them" : ""));
  if (topology.hosts.size() == 1) topology.hosts.clear();
  topology.metric = Metric::delay;
}

}  // namespace dsb::topology
