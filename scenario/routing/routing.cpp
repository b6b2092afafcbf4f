#include "routing/routing.hpp"

#include <fmt/core.h>

#include <string>
#include <utility>

#include "flow_ports.hpp"
#include "path_finder.hpp"
#include "router.hpp"
#include "schemas/input_error.hpp"

namespace dsb::routing {
namespace {

std::string quoted_node(const model::Scenario& scenario, model::NodeIndex node) {
  return node < scenario.node_names.size() ? fmt::format("\"{}\"", scenario.node_names[node])
                                           : fmt::format("node {}", node);
}

std::string describe_flow(const model::Scenario& scenario, const model::Flow& flow) {
  return fmt::format("flow {} from {} to {}", static_cast<std::uint32_t>(flow.id), quoted_node(scenario, flow.from),
                     quoted_node(scenario, flow.to));
}

template <class Thing>
void number_in_order(model::CompactList<Thing>& things) {
  using Id = decltype(Thing::id);
  std::uint32_t next = 0;
  while (next < things.size() && things.template field<&Thing::id>(next) == Id{next}) ++next;
  if (next == things.size()) return;
  next = 0;
  things.update_all([&](Thing& thing) { thing.id = Id{next++}; });
}

void number_in_order(std::vector<model::Cell>& cells) {
  std::uint32_t next = 0;
  for (model::Cell& cell : cells) cell.id = model::CellId{next++};
}

/// Our own hosts tell flows on one port apart by their other ends. Other simulators bind a port once.
void require_ports(const model::Scenario& scenario) {
  std::vector<std::uint32_t> flow_ends(scenario.placements.size());
  for (const model::Flow& flow : scenario.network.flows) {
    for (const model::NodeIndex node : {flow.from, flow.to}) {
      if (node >= flow_ends.size() || ++flow_ends[node] <= model::ports_per_node) continue;
      const model::EngineDescription& engine = model::description_of(scenario.placements[node].engine);
      if (engine.shares_ports) continue;
      throw schemas::InputError(fmt::format(
          "{} finds no free port: {} already has {} flows, the most on the {} engine; spread them over more nodes",
          describe_flow(scenario, flow), quoted_node(scenario, node), model::ports_per_node, engine.name));
    }
  }
}

void address_hosts(model::Network& network) {
  for (model::Host& host : network.messaging.hosts) host.address = network.nodes[host.node].address;
  std::ranges::sort(network.messaging.hosts, {}, &model::Host::address);
}

void require_paths(const model::Scenario& scenario, const std::vector<model::Address>& component_starts) {
  const auto component_of = [&](model::Address address) {
    return std::upper_bound(component_starts.begin(), component_starts.end(), address);
  };
  const auto is_cut_off = [&](const model::Flow& flow) {
    return !flow.is_broadcast() && component_of(flow.source) != component_of(flow.destination);
  };
  const model::CompactList<model::Flow>& flows = scenario.network.flows;
  const auto first = std::find_if(flows.begin(), flows.end(), is_cut_off);
  if (first == flows.end()) return;
  const auto count = std::count_if(first, flows.end(), is_cut_off);
  throw schemas::InputError(fmt::format(
      "{} has no route: no links or cells join the two{}; connect them or remove the flow",
      describe_flow(scenario, *first), count > 1 ? fmt::format(" ({} flows in all have none)", count) : ""));
}

void require_paths_within_ttl(const model::Scenario& scenario) {
  const PathFinder paths(scenario);
  const auto depth = [&](model::NodeIndex node) { return scenario.dominator_tree[node].depth; };
  // A detour by way of the root, or of the crossing's dominator, bounds the path and spares most flows the walk.
  const auto is_surely_short = [&](const model::Flow& flow) {
    const std::uint32_t by_root = depth(flow.from) + depth(flow.to);
    if (by_root <= model::initial_ttl) return true;
    const model::NodeIndex from = paths.crossing(flow.from, flow.to, [](model::NodeIndex, int) {}).first;
    return by_root - 2 * depth(scenario.dominator_tree[from].dominator) <= model::initial_ttl;
  };
  for (const model::Flow& flow : scenario.network.flows) {
    if (scenario.routing.metric == model::Metric::hops && is_surely_short(flow)) continue;
    std::uint32_t hops = 0;
    paths.walk(flow, false, [&](model::NodeIndex, const model::Route&) { ++hops; });
    if (hops > model::initial_ttl) {
      throw schemas::InputError(
          fmt::format("{} would take {} hops, but a packet's TTL lasts for {}; choose nearer nodes or add links",
                      describe_flow(scenario, flow), hops, model::initial_ttl));
    }
  }
}

/// Returns the first address of each connected part.
std::vector<model::Address> route_nodes(model::Scenario& scenario) {
  model::RouteMap map = map_of(scenario);
  const bool may_change = !map.changes.empty() || scenario.network.messaging.changes_links;
  // This is the launcher's peak in a large network, so each step first frees what it does not read.
  scenario.network.nodes = std::vector<model::Node>();
  Router router(map, false);
  IntervalLabels ways = router.find_ways();
  router.forget_graph();
  if (!may_change) {
    map.links = decltype(map.links)();
    map.flows.clear();
  }
  scenario.has_equal_path = router.write_tables(std::move(ways), scenario.network);
  scenario.dominator_tree = std::move(router.plan().dominator_tree);
  if (may_change) scenario.network.route_map = std::move(map);
  return std::move(router.plan().component_starts);
}

}  // namespace

void assign_routes(model::Scenario& scenario) try {
  number_in_order(scenario.network.links);
  number_in_order(scenario.network.cells);
  number_in_order(scenario.network.flows);
  const std::vector<model::Address> component_starts = route_nodes(scenario);
  require_ports(scenario);
  address_flows(scenario.network);
  address_hosts(scenario.network);
  require_paths(scenario, component_starts);
  require_paths_within_ttl(scenario);
} catch (const schemas::InputError& error) {
  if (scenario.file.empty()) throw;
  throw schemas::InputError(fmt::format("{}: {}", scenario.file, error.what()));
}

void assign_routes(model::Network& network) {
  model::Scenario scenario;
  scenario.network = network;
  assign_routes(scenario);
  network = std::move(scenario.network);
}

}  // namespace dsb::routing
