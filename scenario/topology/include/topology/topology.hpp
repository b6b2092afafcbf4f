#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/time.hpp"

/// Reads the networks that users bring: GraphML, GML and BRITE.
namespace dsb::topology {

using model::Time;

inline constexpr std::size_t max_topology_nodes = 2'000'000;
inline constexpr std::size_t max_topology_edges = 5'000'000;
inline constexpr std::size_t max_topology_nesting = 100;

struct TopologyNode {
  std::string name;       ///< Unique and not empty.
  bool junction = false;  ///< A hyperedge: it joins links, and is no place for generated traffic to start or end.
};

struct TopologyLink {
  std::array<std::uint32_t, 2> ends{};  ///< Distinct places in `Topology::nodes`.
  std::uint64_t rate_bps = 0;           ///< At least 1.
  Time delay{};                         ///< May be zero.
};

/// In the file's order. Every node of the file is here; self-loops are not.
struct Topology {
  std::vector<TopologyNode> nodes;
  std::vector<TopologyLink> links;
  std::vector<std::string> notes;  ///< What was assumed, for the user to read.
};

/// For the links of which the file does not say. Without these, they are chosen from the file's other links.
struct TopologyDefaults {
  std::optional<std::uint64_t> rate_bps;
  std::optional<Time> delay;
};

/// By the extension, in any case: .graphml or .xml, .gml, .brite.
bool is_topology_file(std::string_view path);

/// Takes the format from the contents. Throws InputError.
Topology read_topology(const std::string& path, const TopologyDefaults& defaults = {});

/// The same for a file's bytes, in any encoding that `read_topology` accepts. `name` stands for the file in messages.
Topology parse_topology(std::string bytes, const std::string& name, const TopologyDefaults& defaults = {});

}  // namespace dsb::topology
