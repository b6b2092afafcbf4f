#include "session/scenario_view.hpp"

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
                     link.delay.count(), link.loss, link.discipline.c_str(), link.ecn_threshold, link.ecn ? 1U : 0U});
    dsb_link_state state{0, link.rate_bps, link.delay.count(), link.loss, 1};
    std::vector<dsb_link_state>& states = changes.emplace_back();
    for (const schemas::LinkChange& change : link.changes) {
      state = {change.at.count(), change.rate_bps.value_or(state.rate_bps),
               change.delay ? change.delay->count() : state.delay, change.loss.value_or(state.loss),
               change.up.value_or(state.up != 0) ? 1U : 0U};
      if (!states.empty() && states.back().at == state.at) states.pop_back();
      states.push_back(state);
    }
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
                     flow.sack ? 1U : 0U,
                     flow.ecn ? 1U : 0U,
                     flow.min_rto.count(),
                     flow.initial_rto.count()});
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

}  // namespace dsb::backplane
