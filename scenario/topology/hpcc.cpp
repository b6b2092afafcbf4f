// The topology file of HPCC's simulator: the counts of nodes, switches and links, then the switches' numbers, and then
// a row for each link. Nodes are numbered from 0, and those that are not switches are hosts.
#include <fmt/core.h>

#include <algorithm>

#include "drawing.hpp"
#include "schemas/quantity.hpp"
#include "topology/rows.hpp"

namespace dsb::topology {
namespace {

void read_switches(Rows& rows, std::uint64_t count, std::vector<DrawnNode>& nodes) {
  for (std::uint64_t done = 0; done < count; done += rows.words().size()) {
    rows.next_of(done, count, "switch number");
    rows.expect(1, count - done, schemas::counted(count - done, "switch number"));
    for (const std::string_view word : rows.words()) {
      DrawnNode& node = nodes[rows.whole_number(word, "switch", nodes.size() - 1)];
      if (!node.host) rows.refuse(word, fmt::format("switch {} is listed twice", node.id));
      node.host = false;
    }
  }
}

/// Returns the number of hosts that have more than one link.
std::size_t read_hpcc_links(const Source& source, Rows& rows, std::uint64_t count, Drawing& drawing) {
  std::vector<std::uint32_t> host_links(drawing.nodes.size());
  const auto end_named = [&](std::string_view word) {
    const std::uint64_t number = rows.whole_number(word, "node", drawing.nodes.size() - 1);
    host_links[number] += drawing.nodes[number].host ? 1 : 0;
    return drawing.nodes[number].id;
  };
  for (std::uint64_t done = 0; done < count; ++done) {
    rows.next_of(done, count, "link");
    rows.expect(5, 5, "two nodes, a rate, a delay and an error rate");
    DrawnEdge& edge = drawing.add_edge(source, rows.offset());
    edge.ends = {drawing.ids.number(end_named(rows[0])), drawing.ids.number(end_named(rows[1]))};
    edge.rate_bps = rows.quantity(rows[2], "rate", schemas::parse_rate);
    edge.delay = rows.quantity(rows[3], "delay", schemas::parse_time);
    edge.loss = rows.number(rows[4], "error rate", 0, 1);
  }
  return std::ranges::count_if(host_links, [](std::uint32_t links) { return links > 1; });
}

}  // namespace

Drawing read_hpcc_topology(const Source& source) {
  Rows rows(source);
  rows.next_of(0, 1, "row");
  rows.expect(3, 3, "the numbers of nodes, switches and links");
  const std::uint64_t nodes = rows.whole_number(rows[0], "the count of nodes", max_topology_nodes);
  const std::uint64_t switches = rows.whole_number(rows[1], "the count of switches", nodes);
  const std::uint64_t links = rows.whole_number(rows[2], "the count of links", max_topology_edges);
  Drawing drawing;
  if (nodes == 0) return drawing;
  for (std::uint64_t number = 0; number < nodes; ++number) {
    DrawnNode& node = drawing.add_node(source, rows.offset());
    node.id = std::to_string(number);
    node.host = true;
  }
  drawing.multipath = true;
  read_switches(rows, switches, drawing.nodes);
  drawing.note("unlike in HPCC, a shortest path may pass through {} with several links",
               read_hpcc_links(source, rows, links, drawing), "host");
  drawing.note("left out {} beyond the count of links in the first row, as HPCC does", rows.count_further_rows(),
               "row");
  return drawing;
}

}  // namespace dsb::topology
