#include "flow_ports.hpp"

#include <algorithm>
#include <set>
#include <tuple>

namespace dsb::routing {

void address_flows(model::Network& network) {
  std::vector<std::uint32_t> flow_ends(network.nodes.size());
  const auto take_port = [&](model::NodeIndex node) {
    return model::port_of(flow_ends[node]++ % model::ports_per_node);
  };
  network.flows.update_all([&](model::Flow& flow) {
    flow.source = network.nodes[flow.from].address;
    flow.destination = flow.is_broadcast() ? model::broadcast_address : network.nodes[flow.to].address;
    flow.source_port = take_port(flow.from);
    flow.destination_port = take_port(flow.to);
  });
  if (std::ranges::none_of(flow_ends, [](std::uint32_t count) { return count > model::ports_per_node; })) return;

  // Two flows can be alike only between nodes that have both used their ports twice.
  std::set<std::tuple<model::NodeIndex, std::uint16_t, model::NodeIndex, std::uint16_t>> taken;
  network.flows.update_all([&](model::Flow& flow) {
    if (std::min(flow_ends[flow.from], flow_ends[flow.to]) <= model::ports_per_node) return;
    while (taken.contains({flow.to, flow.destination_port, flow.from, flow.source_port}) ||
           !taken.emplace(flow.from, flow.source_port, flow.to, flow.destination_port).second) {
      flow.source_port = model::port_of((model::ordinal_of(flow.source_port) + 1) % model::ports_per_node);
    }
  });
}

}  // namespace dsb::routing
