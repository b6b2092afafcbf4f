#include "hop_graph.hpp"

#include <algorithm>

namespace dsb::routing {
namespace {

/// Hopcroft and Tarjan's depth-first search, on a stack of its own, as a chain of nodes may be very long.
class BlockFinder {
 public:
  BlockFinder(const HopGraph& graph, BlockTree& tree) : graph_(graph), tree_(tree), found_at_(graph.vertices(), none) {}

  void search_from(Vertex root) {
    if (found_at_[root] != none) return;
    tree_.roots.push_back(root);
    enter(root);
    while (!path_.empty()) {
      Visit& visit = path_.back();
      if (visit.next_arc == graph_.arcs[visit.vertex].end()) {
        leave();
      } else if (const Vertex to = (visit.next_arc++)->to; found_at_[to] == none) {
        enter(to);
      } else {
        visit.earliest_reached = std::min(visit.earliest_reached, found_at_[to]);
      }
    }
    unplaced_.clear();
  }

 private:
  struct Visit {
    Vertex vertex;
    std::uint32_t earliest_reached;
    std::size_t unplaced_before;
    const Arc* next_arc;
  };

  void enter(Vertex vertex) {
    found_at_[vertex] = found_++;
    path_.push_back({vertex, found_at_[vertex], unplaced_.size(), graph_.arcs[vertex].begin()});
    unplaced_.push_back(vertex);
  }

  void leave() {
    const Visit child = path_.back();
    path_.pop_back();
    if (path_.empty()) return;
    Visit& parent = path_.back();
    parent.earliest_reached = std::min(parent.earliest_reached, child.earliest_reached);
    if (child.earliest_reached < found_at_[parent.vertex]) return;
    tree_.blocks.push_back({parent.vertex, static_cast<std::uint32_t>(tree_.members.size()),
                            static_cast<std::uint32_t>(unplaced_.size() - child.unplaced_before)});
    for (std::size_t at = child.unplaced_before; at < unplaced_.size(); ++at) tree_.members.push_back(unplaced_[at]);
    unplaced_.resize(child.unplaced_before);
  }

  const HopGraph& graph_;
  BlockTree& tree_;
  std::vector<std::uint32_t> found_at_;
  std::uint32_t found_ = 0;
  std::vector<Visit> path_;
  std::vector<Vertex> unplaced_;
};

}  // namespace

HopGraph::HopGraph(const model::Network& network)
    : nodes(static_cast<std::uint32_t>(network.nodes.size())), links(static_cast<std::uint32_t>(network.links.size())) {
  Vertex next_hub = nodes;
  for (std::uint32_t index = 0; index < network.cells.size(); ++index) {
    const model::Cell& cell = network.cells[index];
    if (cell.radios.size() < 2) continue;
    // The radios of an ad hoc cell find their own way to each other.
    const Vertex middle = cell.radios_with_position() > 0 && !cell.is_ad_hoc() ? cell.radios.front().node : next_hub++;
    for (const model::Radio& radio : cell.radios) {
      if (radio.node != middle) cell_edges.push_back({index, {middle, radio.node}});
    }
  }
  arcs = model::Groups<Arc>(next_hub, [&](const auto& add) {
    Edge edge = 0;
    const auto join = [&](const std::array<Vertex, 2>& ends) {
      add(ends[0], Arc{ends[1], edge});
      add(ends[1], Arc{ends[0], edge++});
    };
    for (const model::Link& link : network.links) join(link.ends);
    for (const CellEdge& cell_edge : cell_edges) join(cell_edge.ends);
  });
}

BlockTree::BlockTree(const HopGraph& graph) {
  blocks.reserve(graph.vertices());
  members.reserve(graph.vertices());
  BlockFinder finder(graph, *this);
  // A router is the root where there is one, so that a host has a default route and nothing else.
  for (Vertex node = 0; node < graph.nodes; ++node) {
    if (graph.arcs[node].size() > 1) finder.search_from(node);
  }
  for (Vertex node = 0; node < graph.nodes; ++node) finder.search_from(node);
}

}  // namespace dsb::routing
