#pragma once

#include <cstdint>
#include <vector>

#include "partition/costs.hpp"
#include "partition/fields.hpp"
#include "partition/load_graph.hpp"
#include "partition/partition.hpp"
#include "routing/expected_traffic.hpp"

namespace dsb::launcher {

/// The nodes of one declared federate, or all the unpinned nodes of one engine.
struct Pool {
  PlannedFederate federate;  ///< Names the pool, and says what runs it.
  bool declared = false;
  LoadGraph graph;  ///< A cell, or nodes joined without delay, are one vertex.
  double load = 0;
  std::uint32_t most_federates = 0;
  bool splits_fields = false;  ///< Each radio of such a field is a vertex.
};

struct Pools {
  /// Throws schemas::InputError if a cell or a link without delay is in two pools.
  Pools(const model::Scenario& scenario, const routing::ExpectedTraffic& traffic, FieldSplit split);

  std::vector<FieldLoad> fields;
  /// The engines', in the order of model::Engine, then the declared federates'. Some may have no nodes.
  std::vector<Pool> all;
  model::CompactList<std::uint32_t> pool_of_node;
  model::CompactList<std::uint32_t> vertex_of_node;
};

/// Calls `charge(node, hops, load)` for all the work that is expected. A lone cell's falls to its access point.
template <class Charge>
void for_all_work(const model::Scenario& scenario, const routing::ExpectedTraffic& traffic,
                  const std::vector<FieldLoad>& fields, const Charge& charge) {
  const model::Network& network = scenario.network;
  for (model::NodeIndex node = 0; node < network.nodes.size(); ++node) charge(node, 0.0, costs::node);
  for (std::size_t link = 0; link < network.links.size(); ++link) {
    const std::array<model::NodeIndex, 2> ends = network.links.field<&model::Link::ends>(link);
    const std::array<double, 2> hops = traffic.link_hops[link];
    for (const int end : {0, 1}) {
      charge(ends[end], hops[end], hops[end] * costs::link_hop(scenario.placements[ends[end]].engine));
    }
  }
  for (const FieldLoad& field : fields) {
    const double hops = field.hops / static_cast<double>(field.radios.size());
    for (const FieldLoad::Radio& radio : field.radios) charge(radio.node, hops, radio.load);
  }
  for (std::size_t cell = 0; cell < network.cells.size(); ++cell) {
    if (network.cells[cell].field) continue;
    const std::vector<model::Radio>& radios = network.cells[cell].radios;
    const model::NodeIndex node = radios.front().node;
    const double hops = traffic.cell_hops[cell];
    charge(node, hops, hops * costs::cell_hop(scenario.placements[node].engine, radios.size()));
  }
}

}  // namespace dsb::launcher
