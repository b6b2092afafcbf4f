#pragma once

#include "model/disjoint_sets.hpp"
#include "model/network.hpp"

namespace dsb::model {

/// The sets of nodes that the links and cells of a whole network join.
inline DisjointSets connected_nodes(const Network& network) {
  DisjointSets sets(network.nodes.size());
  for (const Link& link : network.links) sets.join(link.ends[0], link.ends[1]);
  for (const Cell& cell : network.cells) {
    for (const Radio& radio : cell.radios) sets.join(cell.radios.front().node, radio.node);
  }
  return sets;
}

}  // namespace dsb::model
