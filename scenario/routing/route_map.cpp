#include <algorithm>

#include "router.hpp"

namespace dsb::routing {
namespace {

void add_links(const model::Network& network, model::RouteMap& map) {
  map.links.reserve(network.links.size());
  for (const model::Link& link : network.links) {
    map.links.push_back(link.ends);
    if (map.options.metric == model::Metric::hops) continue;
    for (const unsigned end : {0U, 1U}) {
      const model::Direction way = network.direction(link, end);
      map.costs.push_back(map.options.metric == model::Metric::delay ? cost_of_delay(way.delay)
                                                                     : cost_of_weight(way.weight));
    }
  }
}

void add_cells(const model::Network& network, model::RouteMap& map) {
  for (std::uint32_t index = 0; index < network.cells.size(); ++index) {
    const model::Cell& cell = network.cells[index];
    if (cell.radios.size() < 2) continue;
    // The radios of an ad hoc cell find their own way to each other.
    const Vertex middle =
        cell.radios_with_position() > 0 && !cell.is_ad_hoc() ? cell.radios.front().node : map.nodes + map.hubs++;
    for (const model::Radio& radio : cell.radios) {
      if (radio.node != middle) map.cell_edges.push_back({index, {middle, radio.node}});
    }
  }
}

}  // namespace

model::RouteMap map_of(const model::Scenario& scenario) {
  const model::Network& network = scenario.network;
  model::RouteMap map;
  map.options = scenario.routing;
  map.first_address = scenario.first_address;
  map.nodes = static_cast<std::uint32_t>(network.nodes.size());
  add_links(network, map);
  add_cells(network, map);
  map.subnets = scenario.subnets;
  for (const model::LinkChange& change : network.changes) {
    if (map.options.follows(change)) map.changes.push_back(change);
  }
  std::ranges::stable_sort(map.changes, {}, &model::LinkChange::at);
  map.flows.reserve(network.flows.size());
  for (const model::Flow& flow : network.flows) map.flows.push_back({flow.from, flow.to});
  for (const model::Host& host : network.messaging.hosts) map.hosts.push_back(host.node);
  map.has_outsiders = !scenario.subnets.empty() ||
                      std::ranges::any_of(scenario.federates, &model::DeclaredFederate::is_outside_simulator);
  return map;
}

}  // namespace dsb::routing
