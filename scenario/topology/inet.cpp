// The output of the Inet generator: the counts of nodes and links, rows of "id x y", and rows of "id id weight". A
// link's weight is the distance between its ends.
#include "drawing.hpp"
#include "topology/rows.hpp"

namespace dsb::topology {

Drawing read_inet(const Source& source) {
  Rows rows(source);
  rows.next_of(0, 1, "row");
  rows.expect(2, 2, "the numbers of nodes and links");
  const std::uint64_t nodes = rows.whole_number(rows[0], "the count of nodes", max_topology_nodes);
  const std::uint64_t links = rows.whole_number(rows[1], "the count of links", max_topology_edges);
  const auto coordinate = [&](std::size_t column) { return rows.number(rows[column], "coordinate", -1e9, 1e9); };
  Drawing drawing;
  for (std::uint64_t done = 0; done < nodes; ++done) {
    rows.next_of(done, nodes, "node");
    rows.expect(3, 3, "a node's id, x and y");
    DrawnNode& node = drawing.add_node(source, rows.offset());
    node.id = rows[0];
    node.point = Point{coordinate(1), coordinate(2)};
  }
  for (std::uint64_t done = 0; done < links; ++done) {
    rows.next_of(done, links, "link");
    rows.expect(3, 3, "two ids and a weight");
    DrawnEdge& edge = drawing.add_edge(source, rows.offset());
    edge.ends = {drawing.ids.number(rows[0]), drawing.ids.number(rows[1])};
    edge.length = rows.number(rows[2], "weight", 0, max_length_km);
    // Nodes at one spot have a weight of 0, which no route can have.
    edge.weight = *edge.length >= min_weight ? *edge.length : 1;
  }
  if (rows.next()) rows.refuse(rows[0], "there are more rows than the first one states; correct its counts");
  drawing.lengths_lack_unit = true;
  return drawing;
}

}  // namespace dsb::topology
