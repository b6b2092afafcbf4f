#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/scenario.hpp"
#include "value.hpp"

namespace dsb::reader {

inline constexpr std::size_t max_scenario_nodes = 16'000'000;
inline constexpr std::size_t max_scenario_links = 32'000'000;
inline constexpr std::size_t max_scenario_flows = 32'000'000;

/// Where the user asked for a node to run.
struct Pin {
  std::optional<model::Engine> engine;
  std::uint32_t federate = model::Placement::unpinned;
};

/// A scenario while it is being read. Its `placements` are made last, from `pins`.
class Draft {
 public:
  model::Scenario scenario;
  std::vector<Pin> pins;  ///< One for each node.
  std::map<model::NodeIndex, model::Position> positions;
  std::vector<model::NodeIndex> junctions;  ///< Generated traffic neither starts nor ends at these.
  std::vector<model::NodeIndex> hosts;      ///< If there are any, generated traffic runs among them alone.
  model::TcpOptions tcp;
  std::vector<bool> in_ad_hoc_cell;  ///< By node, once the cells are read.
  bool lists_weights = false;        ///< The scenario itself gives a link one.

  /// Refuses `cause` if that many more nodes, links and flows would pass the limits.
  void make_room(const Value& cause, std::uint64_t nodes, std::uint64_t links, std::uint64_t flows);

  model::NodeIndex add_node(std::string_view name);
  /// The reference lasts until the next link is added.
  model::Link& add_link(model::NodeIndex first, model::NodeIndex second, std::uint64_t rate_bps, Time delay);
  /// Makes the direction from `ends[1]` differ. It has the queue that the link has now, unless it is given its own.
  void set_reverse(model::Link& link, model::Direction reverse, std::optional<std::uint32_t> queue = std::nullopt);
  model::Cell& add_cell(std::string name, model::NodeIndex access_point);
  void add_flow(model::NodeIndex from, model::NodeIndex to, std::uint32_t behaviour, std::uint64_t bytes, Time start);
  /// The index of an equal queue or behaviour in the network, which is added if there is none.
  std::uint32_t share(const model::QueueOptions& queue);
  std::uint32_t share(const model::Behaviour& behaviour);

  std::optional<model::NodeIndex> find_node(const std::string& name);
  /// The node that `name` names.
  model::NodeIndex node(const Value& name);
  [[nodiscard]] std::string quoted_name(model::NodeIndex node) const;
  /// The path of a file that the scenario names.
  [[nodiscard]] std::string path_of(const Value& file) const;

 private:
  /// Filled on demand, since a million generated nodes that nobody names need no index.
  std::unordered_map<std::string, model::NodeIndex> nodes_by_name_;
  std::unordered_map<std::string, std::uint32_t> queues_by_fields_;
  std::unordered_map<std::string, std::uint32_t> behaviours_by_fields_;
};

}  // namespace dsb::reader
