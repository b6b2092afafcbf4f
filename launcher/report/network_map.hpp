#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/scenario.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

/// A network small enough to draw.
struct NetworkMap {
  /// What says where its groups are drawn.
  enum class Layout : std::uint8_t { links, globe, plane, tiers };

  /// Unless it is in tiers, a network with more nodes than this is drawn as at most `max_groups` groups, or one for
  /// each federate.
  static constexpr std::size_t max_ungrouped = 800;
  static constexpr std::size_t max_groups = 240;
  /// A long, thin network, such as a ring, fills little of the picture, so more groups than this would hide its links.
  static constexpr std::size_t max_ring_groups = 60;
  static constexpr std::size_t max_edges = 3000;

  /// Nodes of one federate.
  struct Group {
    model::NodeIndex hub = 0;  ///< The one with the most links to other groups.
    std::uint32_t nodes = 0;
    std::uint64_t drops = 0;                 ///< Of the packets that its nodes sent.
    std::optional<model::Position> place{};  ///< That of its hub, or else of another of its nodes.
    std::uint8_t tier = 0;
  };

  /// The links and cells between two groups, drawn as one line.
  struct Edge {
    std::uint32_t first = 0;
    std::uint32_t second = 0;
    model::Time delay{};  ///< The least delay among them.
    std::uint64_t bytes = 0;
    bool radio = false;
  };

  Layout layout = Layout::links;
  std::vector<Group> groups;
  std::vector<Edge> edges;  ///< The busiest first.
  std::size_t edges_left_out = 0;
};

/// `owners` has the federate of each node.
NetworkMap map_network(const model::Scenario& scenario, const std::vector<std::uint32_t>& owners,
                       const Results& results);

}  // namespace dsb::launcher
