#include "session/scenario_view.hpp"

#include <algorithm>

namespace dsb::backplane {

static_assert(none == DSB_NONE);

ScenarioView::ScenarioView(const Assignment& assignment) {
  const base::Config& config = assignment.config;
  for (const AssignedNode& node : assignment.nodes) {
    nodes.push_back({node.name.c_str(), node.id, node.address, (node.alias.empty() ? node.name : node.alias).c_str()});
  }
  for (const AssignedSubnet& subnet : assignment.subnets) {
    subnets.push_back({subnet.address, subnet.prefix_length, subnet.node, subnet.node_name.c_str(),
                       config.names[subnet.rank].c_str()});
  }
  for (const AssignedLink& link : assignment.links) {
    links.push_back({link.channel / 2, link.channel, link.node, link.peer_node, link.peer_name.c_str(),
                     config.names[link.peer_rank].c_str(), link.peer_address, link.queue, link.rate_bps,
                     link.delay.count(), link.loss, link.discipline.c_str()});
  }
  for (const AssignedFlow& flow : assignment.flows) {
    flows.push_back({flow.id,
                     flow.from,
                     flow.to,
                     flow.source,
                     flow.destination,
                     flow.source_port,
                     flow.destination_port,
                     flow.protocol,
                     flow.packet,
                     flow.bytes,
                     flow.rate_bps,
                     flow.start.count(),
                     flow.pattern,
                     flow.exponential ? 1U : 0U,
                     flow.on.count(),
                     flow.off.count(),
                     flow.request,
                     flow.response,
                     flow.think.count(),
                     flow.congestion.c_str(),
                     flow.initial_window,
                     flow.receive_window,
                     flow.delayed_ack ? 1U : 0U,
                     flow.sack ? 1U : 0U});
  }
  run.federate = config.names[config.rank].c_str();
  run.seed = assignment.seed;
  run.stop = config.stop.count();
  run.node_count = nodes.size();
  run.link_count = links.size();
  run.flow_count = flows.size();
  run.subnet_count = subnets.size();
  run.first_address = assignment.first_address;
  run.address_count = assignment.address_count;
}

std::uint32_t route(const Assignment& assignment, std::uint32_t node, std::uint32_t destination) {
  if (node >= assignment.nodes.size() || destination == assignment.nodes[node].address) return none;
  const std::vector<AssignedRoute>& routes = assignment.nodes[node].routes;
  const auto beyond = std::partition_point(routes.begin(), routes.end(),
                                           [&](const AssignedRoute& entry) { return entry.first <= destination; });
  return beyond == routes.begin() ? none : std::prev(beyond)->link;
}

}  // namespace dsb::backplane
