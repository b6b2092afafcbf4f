#include "router.hpp"

#include "mesh_labels.hpp"
#include "route_tables.hpp"
#include "subnet_routes.hpp"

namespace dsb::routing {

IntervalLabels Router::find_ways() {
  IntervalLabels labels(graph_);
  for (const Vertex root : tree_.roots) {
    labels.add(root, 0, none);
    labels.add(root, plan_.ranges[root].end(), none);
  }
  std::vector<Place> places(graph_.vertices(), none);
  for (std::uint32_t index = 0; index < tree_.blocks.size(); ++index) {
    const Block& block = tree_.blocks[index];
    if (block.member_count == 1) {
      label_bridge(block.head, tree_.members[block.first_member], labels);
    } else {
      const Mesh mesh(graph_, tree_, block, Mesh::Costs::of_metric, places);
      label_mesh(graph_, plan_, demands_, mesh, demands_.crossings[index], may_change_, labels);
    }
  }
  return labels;
}

void Router::forget_graph() {
  graph_.arcs = {};
  tree_.blocks = std::vector<Block>();
  tree_.members = std::vector<Vertex>();
}

std::vector<bool> Router::write_tables(IntervalLabels labels, model::Network& network) const {
  write_routes(graph_, plan_, labels, network);
  add_subnet_routes(graph_.map.subnets, network);
  return std::move(labels.has_equal_path);
}

void Router::label_bridge(Vertex head, Vertex member, IntervalLabels& labels) {
  const auto way_from = [&](Vertex from, Vertex to) {
    edges_.clear();
    Cost least = impassable - 1;
    // The head's own arcs are not read, because it may head very many blocks.
    for (const Arc& arc : graph_.arcs[member]) {
      const Cost cost = arc.to == head ? graph_.cost(from, {to, arc.edge}) : impassable;
      if (cost < least) edges_.clear();
      least = std::min(least, cost);
      if (cost == least) edges_.push_back(arc.edge);
    }
    if (edges_.size() > 1 && !graph_.map.options.multipath) labels.note_equal_path(from, edges_.front());
    return labels.way_out(edges_);
  };
  const AddressPlan::Range& range = plan_.ranges[member];
  labels.add(head, range.first, way_from(head, member));
  const Edge upward = way_from(member, head);
  labels.add(member, 0, upward);
  if (range.size > (graph_.is_hub(member) ? 0U : 1U)) labels.add(member, range.end(), upward);
}

}  // namespace dsb::routing
