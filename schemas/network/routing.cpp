#include "schemas/routing.hpp"

#include <fmt/core.h>

#include <string>
#include <utility>

#include "path_finder.hpp"
#include "schemas/input_error.hpp"
#include "signposts.hpp"

namespace dsb::model {
namespace {

std::string quoted_node(const Scenario& scenario, NodeIndex node) {
  return node < scenario.node_names.size() ? fmt::format("\"{}\"", scenario.node_names[node])
                                           : fmt::format("node {}", node);
}

std::string describe_flow(const Scenario& scenario, const Flow& flow) {
  return fmt::format("flow {} from {} to {}", static_cast<std::uint32_t>(flow.id), quoted_node(scenario, flow.from),
                     quoted_node(scenario, flow.to));
}

template <class Thing>
void number_in_order(std::vector<Thing>& things) {
  std::uint32_t next = 0;
  for (Thing& thing : things) thing.id = decltype(thing.id){next++};
}

void address_flows(Scenario& scenario) {
  Network& network = scenario.network;
  std::vector<std::uint32_t> ports_taken(network.nodes.size());
  const auto take_port = [&](const Flow& flow, NodeIndex node) {
    if (ports_taken[node] == max_flows_per_node) {
      throw InputError(fmt::format("{} finds no free port: {} already has {} flows; spread them over more nodes",
                                   describe_flow(scenario, flow), quoted_node(scenario, node), max_flows_per_node));
    }
    return port_of(ports_taken[node]++);
  };
  for (Flow& flow : network.flows) {
    flow.source = network.nodes[flow.from].address;
    flow.destination = network.nodes[flow.to].address;
    flow.source_port = take_port(flow, flow.from);
    flow.destination_port = take_port(flow, flow.to);
  }
}

void require_paths(const Scenario& scenario, const std::vector<Address>& component_starts) {
  const auto component_of = [&](Address address) {
    return std::upper_bound(component_starts.begin(), component_starts.end(), address);
  };
  const auto is_cut_off = [&](const Flow& flow) { return component_of(flow.source) != component_of(flow.destination); };
  const std::vector<Flow>& flows = scenario.network.flows;
  const auto first = std::find_if(flows.begin(), flows.end(), is_cut_off);
  if (first == flows.end()) return;
  const auto count = std::count_if(first, flows.end(), is_cut_off);
  throw InputError(fmt::format("{} has no route: no links or cells join the two{}; connect them or remove the flow",
                               describe_flow(scenario, *first),
                               count > 1 ? fmt::format(" ({} flows in all have none)", count) : ""));
}

void require_paths_within_ttl(const Scenario& scenario) {
  const routing::PathFinder paths(scenario);
  const auto depth = [&](NodeIndex node) { return scenario.descents[node].depth; };
  for (const Flow& flow : scenario.network.flows) {
    // A detour by way of the root, or of the crossing's gateway, bounds the path and spares most flows the walk.
    const std::uint32_t by_root = depth(flow.from) + depth(flow.to);
    if (by_root <= initial_ttl) continue;
    auto [from, to] = paths.crossing(flow.from, flow.to, [](NodeIndex, int) {});
    if (by_root - 2 * depth(scenario.descents[from].gateway) <= initial_ttl) continue;
    std::uint32_t hops = by_root - depth(from) - depth(to);
    for (; from != to; ++hops) from = paths.first_hop(from, to).to;
    if (hops > initial_ttl) {
      throw InputError(
          fmt::format("{} would take {} hops, but a packet's TTL lasts for {}; choose nearer nodes or add links",
                      describe_flow(scenario, flow), hops, initial_ttl));
    }
  }
}

/// Returns the first address of each connected part.
std::vector<Address> route_nodes(Scenario& scenario) {
  const routing::HopGraph graph(scenario.network);
  routing::Signposts signposts = routing::place_signposts(graph);
  routing::write_routes(graph, signposts, scenario.network);
  scenario.descents = std::move(signposts.descents);
  return std::move(signposts.component_starts);
}

}  // namespace

void assign_routes(Scenario& scenario) try {
  number_in_order(scenario.network.links);
  number_in_order(scenario.network.cells);
  number_in_order(scenario.network.flows);
  const std::vector<Address> component_starts = route_nodes(scenario);
  address_flows(scenario);
  require_paths(scenario, component_starts);
  require_paths_within_ttl(scenario);
} catch (const InputError& error) {
  if (scenario.file.empty()) throw;
  throw InputError(fmt::format("{}: {}", scenario.file, error.what()));
}

void assign_routes(Network& network) {
  Scenario scenario;
  scenario.network = network;
  assign_routes(scenario);
  network = std::move(scenario.network);
}

}  // namespace dsb::model
