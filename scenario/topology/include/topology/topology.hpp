#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/route_map.hpp"
#include "model/time.hpp"
#include "topology/source.hpp"

/// Reads the networks that users bring, in the formats of source.hpp.
namespace dsb::topology {

using model::Metric;
using model::Time;

inline constexpr std::size_t max_topology_nodes = 2'000'000;
inline constexpr std::size_t max_topology_edges = 5'000'000;
inline constexpr std::size_t max_topology_nesting = 100;

/// On the globe, `x` is degrees east and `y` degrees north. On a plane, `y` points up.
struct Point {
  double x = 0;
  double y = 0;
};

struct TopologyNode {
  std::string name;       ///< Unique and not empty.
  bool junction = false;  ///< It joins links, and is no place for generated traffic to start or end.
  std::optional<Point> place{};
};

struct Direction {
  std::uint64_t rate_bps = 0;  ///< At least 1.
  Time delay{};                ///< May be zero.
  double loss = 0;
  double weight = 1;  ///< More than zero.

  bool operator==(const Direction&) const = default;
};

struct TopologyLink {
  std::array<std::uint32_t, 2> ends{};  ///< Distinct places in `Topology::nodes`.
  Direction forward;                    ///< From the first end to the second.
  Direction reverse;
};

/// In the file's order. Self-loops are left out, and so are the boxes that editors draw round groups of nodes.
struct Topology {
  std::vector<TopologyNode> nodes;
  std::vector<TopologyLink> links;
  std::vector<std::uint32_t> hosts;  ///< Empty unless the file tells hosts from routers.
  bool on_globe = false;             ///< The nodes' places are in degrees. Otherwise they are on a plane, in any unit.
  Metric metric = Metric::hops;      ///< What routes go by, in the program that the file was made for.
  bool multipath = false;            ///< That program spreads flows over equal paths.
  std::vector<std::string> notes;    ///< What was assumed, for the user to read.
};

/// For the links of which the file does not say. Without these, they are chosen from the file's other links.
struct TopologyDefaults {
  std::optional<std::uint64_t> rate_bps;
  std::optional<Time> delay;
};

/// `weights` is the second of Rocketfuel's two files for one network. Throws InputError.
Topology read_topology(const Source& source, const TopologyDefaults& defaults = {}, const Source* weights = nullptr);

}  // namespace dsb::topology
