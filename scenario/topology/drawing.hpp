#pragma once

#include <fmt/core.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "id_table.hpp"
#include "schemas/wording.hpp"
#include "topology/topology.hpp"

namespace dsb::topology {

inline constexpr double max_length_km = 1e9;
inline constexpr double min_weight = 1e-6;
inline constexpr double max_weight = 1e9;

/// How a host that is attached to a node reaches it.
struct Access {
  std::uint64_t up_bps = 0;
  std::uint64_t down_bps = 0;
  double loss = 0;
};

struct DrawnNode {
  std::size_t offset = 0;
  std::string id;
  std::string label;
  std::optional<Point> degrees;  ///< What the file calls longitude and latitude.
  std::optional<Point> point;    ///< Any other coordinates.
  std::optional<Access> access;
  bool junction = false;
  bool host = false;
  bool group = false;  ///< A box round other nodes.
};

struct DrawnEdge {
  std::size_t offset = 0;
  std::array<std::uint32_t, 2> ends{};  ///< The source and the target, in `Drawing::ids`.
  bool directed = false;
  bool rate_from_label = false;
  bool delay_from_label = false;
  std::optional<std::uint64_t> rate_bps;
  std::optional<Time> delay;
  std::optional<double> length;  ///< In km, unless `Drawing::lengths_lack_unit`.
  double loss = 0;
  double weight = 1;
};

/// What a file says, in whichever format, before anything is assumed.
struct Drawing {
  /// These refuse to pass the limits in topology.hpp.
  DrawnNode& add_node(const Source& source, std::size_t offset);
  DrawnEdge& add_edge(const Source& source, std::size_t offset);
  /// `text` has "{}" for the count and its noun. There is no note if the count is 0.
  void note(fmt::format_string<std::string> text, std::size_t count, std::string_view noun);

  std::vector<DrawnNode> nodes;
  std::vector<DrawnEdge> edges;
  IdTable ids;  ///< An edge may name an id before its node comes, or one that no node has.
  bool lengths_lack_unit = false;
  bool y_points_down = false;  ///< The points are an editor's, on a screen.
  Metric metric = Metric::hops;
  bool multipath = false;
  std::vector<std::string> notes;
};

Drawing read_graphml(const Source& source, const TopologyDefaults& defaults);
Drawing read_gml(const Source& source, const TopologyDefaults& defaults);
Drawing read_node_link(const Source& source, const TopologyDefaults& defaults);
Drawing read_brite(const Source& source);
Drawing read_hpcc_topology(const Source& source);
Drawing read_inet(const Source& source);
Drawing read_rocketfuel_map(const Source& source);
Drawing read_rocketfuel_links(const Source& source, const Source* weights);
Drawing read_as_relationships(const Source& source);

/// Names the nodes, joins the edges to them, and supplies what the file leaves out.
Topology complete(Drawing drawing, const Source& source, const TopologyDefaults& defaults);

}  // namespace dsb::topology
