#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "model/random.hpp"
#include "routing/routing.hpp"

namespace dsb::model::samples {

using namespace std::chrono_literals;

/// A scenario under construction, whose nodes are called n0, n1, ...
struct Builder : Scenario {
  explicit Builder(std::uint32_t nodes = 0) {
    file = "test.json";
    network.queues.emplace_back();
    network.behaviours.emplace_back();
    while (network.nodes.size() < nodes) node();
  }

  NodeIndex node() {
    node_names.push_back("n" + std::to_string(network.nodes.size()));
    placements.emplace_back();
    network.nodes.emplace_back();
    return static_cast<NodeIndex>(network.nodes.size() - 1);
  }

  void link(NodeIndex one, NodeIndex other, Time delay = 1ms) {
    network.links.push_back({{}, {one, other}, 0, 2'000'000'000, delay, 0});
  }

  void set_delay(std::size_t link, Time delay) {
    network.links.update(link, [&](Link& changed) { changed.delay = delay; });
  }

  void put_on(NodeIndex node, Engine engine) {
    placements.update(node, [&](Placement& placement) { placement.engine = engine; });
  }

  void cell(const std::vector<NodeIndex>& radios, bool positioned = false) {
    Cell& added = network.cells.emplace_back();
    added.name = "wlan";
    for (const NodeIndex radio : radios) {
      added.radios.push_back({radio, std::vector<Waypoint>(positioned ? 1 : 0), {}});
      put_on(radio, Engine::wireless);
    }
  }

  void flow(NodeIndex from, NodeIndex to, std::uint64_t bytes = 500'000, Time start = 0s) {
    network.flows.push_back({{}, 0, from, to, 0, 0, 0, 0, bytes, start});
  }

  Builder& routed() {
    routing::assign_routes(*this);
    return *this;
  }
};

inline Builder chain(std::uint32_t nodes) {
  Builder built(nodes);
  for (NodeIndex node = 1; node < nodes; ++node) built.link(node - 1, node);
  return built;
}

/// Sites on a ring of 200 ms links, with the chords of the campus ring on request. A site is a triangle of routers, of
/// which the first is on the ring, the second is a server, and the third has `clients` that the next site serves.
inline Builder ring_of_sites(std::uint32_t sites, std::uint32_t clients, bool chords = false) {
  const std::uint32_t size = 3 + clients;
  Builder built(sites * size);
  const auto gateway = [&](std::uint32_t site) { return site % sites * size; };
  for (std::uint32_t site = 0; site < sites; ++site) built.link(gateway(site), gateway(site + 1), 200ms);
  for (std::uint32_t site = 0; site < sites; ++site) {
    const NodeIndex first = gateway(site);
    if (chords && site % 4 == 0) built.link(first, gateway(site + 4), 200ms);
    if (chords && site % 2 == 0 && site < sites / 2) built.link(first, gateway(site + 10), 200ms);
    for (NodeIndex router = 0; router < 3; ++router) built.link(first + router, first + (router + 1) % 3, 5ms);
    for (NodeIndex client = 0; client < clients; ++client) {
      built.link(first + 2, first + 3 + client);
      built.flow(gateway(site + 1) + 1, first + 3 + client, 500'000, 10'000ms * client / clients);
    }
  }
  return built;
}

/// Sparse or dense, often disconnected, with parallel links and with cells of both kinds whose radios have links too.
inline Builder random_network(std::uint64_t seed) {
  RandomStream random(seed, Purpose::topology, 0);
  const auto nodes = static_cast<std::uint32_t>(2 + random.below(24));
  const auto any_node = [&] { return static_cast<NodeIndex>(random.below(nodes)); };
  Builder built(nodes);
  for (std::uint64_t links = random.below(2 * nodes); links > 0; --links) {
    const NodeIndex one = any_node();
    if (const NodeIndex other = any_node(); one != other) built.link(one, other);
  }
  for (std::uint64_t cells = random.below(4); cells > 0; --cells) {
    std::vector<NodeIndex> radios;
    for (std::uint64_t count = 1 + random.below(6); count > 0; --count) {
      const NodeIndex radio = any_node();
      if (std::find(radios.begin(), radios.end(), radio) == radios.end()) radios.push_back(radio);
    }
    built.cell(radios, random.below(3) == 0);
  }
  return built;
}

struct WalkedHop {
  std::uint32_t channel;
  NodeIndex to;
};

/// Forwards a packet as an engine would. Empty if it is dropped, loops, or is sent to a node that is not there.
inline std::vector<WalkedHop> walk(const Network& network, NodeIndex at, NodeIndex to) {
  const Address destination = network.nodes[to].address;
  std::vector<WalkedHop> hops;
  for (; at != to; at = hops.back().to) {
    const Route& route = routing::find_route(network, at, destination);
    if (route.via == Route::Via::nowhere || hops.size() > network.nodes.size()) return {};
    if (route.via == Route::Via::link) {
      const Link& link = network.links[route.index];
      const unsigned end = link.ends[0] == at ? 0 : 1;
      if (link.ends[end] != at) return {};
      hops.push_back({channel_of(link.id, end), link.ends[1 - end]});
      continue;
    }
    const Cell& cell = network.cells[route.index];
    const auto radio_at = [&](Address address) {
      return std::find_if(cell.radios.begin(), cell.radios.end(),
                          [&](const Radio& radio) { return network.nodes[radio.node].address == address; });
    };
    const auto next = radio_at(route.next_hop == 0 ? destination : route.next_hop);
    if (next == cell.radios.end() || radio_at(network.nodes[at].address) == cell.radios.end()) return {};
    hops.push_back({channel_of(cell.id), next->node});
  }
  return hops;
}

}  // namespace dsb::model::samples
