// CAIDA's AS relationships. A row is "provider|customer|-1" or "peer|peer|0", and serial-2 adds "|source".
#include <algorithm>

#include "listed_graph.hpp"
#include "schemas/text.hpp"
#include "topology/rows.hpp"

namespace dsb::topology {

Drawing read_as_relationships(const Source& source) {
  Drawing drawing;
  drawing.edges.reserve(std::min<std::size_t>(std::ranges::count(source.text, '\n') + 1, max_topology_edges));
  drawing.nodes.reserve(std::min<std::size_t>(drawing.edges.capacity(), 100'000));
  ListedGraph graph(source, drawing);
  for (Rows rows(source, source.text, '|'); rows.next();) {
    rows.expect(3, 4, "two AS numbers and their relationship");
    const auto as_number = [&](std::string_view word) {
      // Without leading zeros, so that one AS has one name.
      const bool zero = rows.whole_number(word, "AS", UINT32_MAX) == 0;
      return word.substr(zero ? word.size() - 1 : word.find_first_not_of('0'));
    };
    const std::string_view first = as_number(rows[0]);
    graph.add_edge(first, as_number(rows[1]));
    // Older files name each link from both ends, and have 1 for a customer's provider and 2 for a sibling.
    if (rows[2] != "-1" && rows[2] != "0" && rows[2] != "1" && rows[2] != "2") {
      rows.refuse(rows[2], "relationship " + schemas::quote(rows[2]) + " is not -1, for a customer, or 0, for a peer");
    }
  }
  graph.drop_repeated_edges();
  drawing.notes.emplace_back(
      "routes are shortest paths, and ignore the relationships: unlike BGP's, they may cross a customer or two "
      "peerings");
  return drawing;
}

}  // namespace dsb::topology
