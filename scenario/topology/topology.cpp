#include "topology/topology.hpp"

#include <fmt/core.h>

#include "drawing.hpp"
#include "schemas/input_error.hpp"

namespace dsb::topology {

DrawnNode& Drawing::add_node(const Source& source, std::size_t offset) {
  if (nodes.size() == max_topology_nodes) {
    source.refuse(offset, fmt::format("a topology may have at most {} nodes", max_topology_nodes));
  }
  nodes.emplace_back().offset = offset;
  return nodes.back();
}

DrawnEdge& Drawing::add_edge(const Source& source, std::size_t offset) {
  if (edges.size() == max_topology_edges) {
    source.refuse(offset, fmt::format("a topology may have at most {} edges", max_topology_edges));
  }
  edges.emplace_back().offset = offset;
  return edges.back();
}

void Drawing::note(fmt::format_string<std::string> text, std::size_t count, std::string_view noun) {
  if (count > 0) notes.push_back(fmt::format(text, schemas::counted(count, noun)));
}

namespace {

Drawing read_any_format(const Source& source, const TopologyDefaults& defaults, const Source* weights) {
  switch (source.kind.format) {
    case Format::graphml:
      return read_graphml(source, defaults);
    case Format::gml:
      return read_gml(source, defaults);
    case Format::brite:
      return read_brite(source);
    case Format::node_link:
      return read_node_link(source, defaults);
    case Format::hpcc_topology:
      return read_hpcc_topology(source);
    case Format::inet:
      return read_inet(source);
    case Format::rocketfuel_map:
      return read_rocketfuel_map(source);
    case Format::rocketfuel_links:
      return read_rocketfuel_links(source, weights);
    case Format::as_relationships:
      return read_as_relationships(source);
    default:
      source.refuse_kind("a topology");
  }
}

}  // namespace

Topology read_topology(const Source& source, const TopologyDefaults& defaults, const Source* weights) {
  if (weights != nullptr && source.is_topology() && source.kind.format != Format::rocketfuel_links) {
    throw schemas::InputError(fmt::format("{}: {}, but topology.weights goes only with Rocketfuel's latencies",
                                          source.name, source.kind.description));
  }
  Topology result = complete(read_any_format(source, defaults, weights), source, defaults);
  for (std::string& note : result.notes) note = fmt::format("{}: {}", source.name, note);
  result.notes.insert(result.notes.begin(), source.notes.begin(), source.notes.end());
  return result;
}

}  // namespace dsb::topology
