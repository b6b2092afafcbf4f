#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "schemas/wording.hpp"
#include "topology/topology.hpp"

namespace dsb::topology {

/// A decoded file.
struct Source {
  /// Throws InputError for the place at `offset`.
  [[noreturn]] void refuse(std::size_t offset, std::string_view cause) const;

  std::string name;
  std::string text;
};

/// Degrees north and east.
struct Coordinates {
  double latitude = 0;
  double longitude = 0;
};

struct DrawnNode {
  std::size_t offset = 0;
  std::string id;
  std::string label;
  std::optional<Coordinates> coordinates;
  bool junction = false;
};

struct DrawnEdge {
  std::size_t offset = 0;
  std::string source;
  std::string target;
  bool directed = false;
  bool rate_from_label = false;
  std::optional<std::uint64_t> rate_bps;
  std::optional<Time> delay;
};

/// What a file says, in whichever format, before anything is assumed.
struct Drawing {
  /// These refuse to pass the limits in topology.hpp.
  DrawnNode& add_node(const Source& source, std::size_t offset);
  DrawnEdge& add_edge(const Source& source, std::size_t offset);

  std::vector<DrawnNode> nodes;
  std::vector<DrawnEdge> edges;
  std::vector<std::string> notes;
};

Drawing read_graphml(const Source& source, const TopologyDefaults& defaults);
Drawing read_gml(const Source& source, const TopologyDefaults& defaults);
Drawing read_brite(const Source& source);

/// Names the nodes, joins the edges to them, and supplies what the file leaves out.
Topology complete(Drawing drawing, const Source& source, const TopologyDefaults& defaults);

}  // namespace dsb::topology
