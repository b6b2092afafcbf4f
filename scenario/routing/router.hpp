#pragma once

#include "address_plan.hpp"
#include "demands.hpp"
#include "interval_labels.hpp"
#include "mesh.hpp"

namespace dsb::routing {

/// Routes a whole scenario, at the start and again after its links have changed.
class Router {
 public:
  /// `map` must outlive the router.
  Router(const model::RouteMap& map, bool may_change)
      : graph_(map), tree_(graph_), plan_(graph_, tree_), demands_(graph_, tree_), may_change_(may_change) {}

  void apply(const model::LinkChange& change) { graph_.apply(change); }

  /// Finds the way out of each vertex, with the links as they are now.
  IntervalLabels find_ways();

  /// Frees what only `find_ways` needs, which cannot be called again. Nor are the map's links and flows read after it.
  void forget_graph();

  /// Fills in the nodes, routes and sets of links of `network`. Returns which channels have an equal path.
  std::vector<bool> write_tables(IntervalLabels labels, model::Network& network) const;

  void route(model::Network& network) { write_tables(find_ways(), network); }

  AddressPlan& plan() { return plan_; }

 private:
  void label_bridge(Vertex head, Vertex member, IntervalLabels& labels);

  HopGraph graph_;
  BlockTree tree_;
  AddressPlan plan_;
  Demands demands_;
  bool may_change_;
  std::vector<Edge> edges_;
};

/// The map of a scenario whose links and flows are numbered.
model::RouteMap map_of(const model::Scenario& scenario);

}  // namespace dsb::routing
