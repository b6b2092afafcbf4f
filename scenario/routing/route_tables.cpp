#include "route_tables.hpp"

#include <algorithm>

namespace dsb::routing {
namespace {

class TableWriter {
 public:
  TableWriter(const HopGraph& graph, const AddressPlan& plan, const model::Groups<Interval>& by_vertex)
      : graph_(graph), plan_(plan), by_vertex_(by_vertex) {
    hub_tables_.resize(graph.vertices() - graph.nodes);
    for (Vertex hub = graph.nodes; hub < graph.vertices(); ++hub) hub_tables_[hub - graph.nodes] = table_of(hub);
  }

  /// Valid until the next call.
  const std::vector<model::Route>& table_of(Vertex vertex) {
    const auto unsorted = by_vertex_[vertex];
    intervals_.assign(unsorted.begin(), unsorted.end());
    std::sort(intervals_.begin(), intervals_.end(),
              [](const Interval& a, const Interval& b) { return a.first < b.first; });
    table_.clear();
    for (std::size_t at = 0; at < intervals_.size(); ++at) {
      const auto [first, edge] = intervals_[at];
      if (edge == none) {
        add({first, model::Route::Via::nowhere, 0, 0});
      } else if (edge < graph_.links) {
        add({first, model::Route::Via::link, edge, 0});
      } else if (edge >= graph_.edges()) {
        add({first, model::Route::Via::link_set, edge - graph_.edges(), 0});
      } else {
        add_through_cell(vertex, graph_.map.cell_edges[edge - graph_.links], first,
                         at + 1 < intervals_.size() ? intervals_[at + 1].first : none);
      }
    }
    return table_;
  }

 private:
  void add(const model::Route& route) {
    const bool continues = !table_.empty() && table_.back().via == route.via && table_.back().index == route.index &&
                           table_.back().next_hop == route.next_hop;
    if (!continues) table_.push_back(route);
  }

  void add_through_cell(Vertex from, const model::CellEdge& edge, model::Address first, model::Address end) {
    const Vertex to = edge.ends[edge.ends[0] == from ? 1 : 0];
    if (!graph_.is_hub(to)) {
      // Leaving out a next hop that is the destination lets all of a cell's stations share one route.
      const model::Address radio = plan_.ranges[to].first;
      add({first, model::Route::Via::cell, edge.cell, first == radio && end == radio + 1 ? 0 : radio});
      return;
    }
    const std::vector<model::Route>& onward = hub_tables_[to - graph_.nodes];
    auto route =
        std::partition_point(onward.begin(), onward.end(), [&](const model::Route& r) { return r.first <= first; });
    for (--route; route != onward.end() && route->first < end; ++route) {
      add({std::max(first, route->first), route->via, route->index, route->next_hop});
    }
  }

  const HopGraph& graph_;
  const AddressPlan& plan_;
  const model::Groups<Interval>& by_vertex_;
  std::vector<std::vector<model::Route>> hub_tables_;
  std::vector<Interval> intervals_;
  std::vector<model::Route> table_;
};

}  // namespace

void write_routes(const HopGraph& graph, const AddressPlan& plan, IntervalLabels& labels, model::Network& network) {
  const model::Groups<Interval> by_vertex = labels.take_intervals();
  TableWriter writer(graph, plan, by_vertex);
  network.link_sets.clear();
  for (std::vector<Edge>& links : labels.link_sets) network.link_sets.push_back({std::move(links)});
  network.nodes.resize(graph.nodes);
  network.routes.clear();
  network.routes.reserve(by_vertex.items() + 2 * graph.map.cell_edges.size());
  for (Vertex node = 0; node < graph.nodes; ++node) {
    const std::vector<model::Route>& table = writer.table_of(node);
    network.nodes[node] = {model::NodeId{node}, plan.ranges[node].first,
                           static_cast<std::uint32_t>(network.routes.size()), static_cast<std::uint32_t>(table.size())};
    network.routes.insert(network.routes.end(), table.begin(), table.end());
  }
}

}  // namespace dsb::routing
