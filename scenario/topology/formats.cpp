#include "formats.hpp"

#include <algorithm>
#include <initializer_list>

#include "schemas/json_outline.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"
#include "topology/rows.hpp"

namespace dsb::topology {
namespace {

constexpr std::size_t head_bytes = 16'384;

FileKind a_topology(Format format, std::string_view description) {
  return {format, description, R"(name it under "topology", or run it in place of a scenario)"};
}

bool holds(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

FileKind json_kind(std::string_view text) {
  const FileKind other{Format::json, "JSON", R"(node-link JSON has "nodes", and "links" with "source" and "target")"};
  const bool has_edges = holds(text, R"("source")") && !holds(text, R"("between")");
  if (!has_edges && !holds(text, R"("multigraph")")) return other;
  const std::vector<std::string_view> keys = schemas::json_keys(text);
  const auto has_any = [&](std::initializer_list<std::string_view> wanted) {
    return std::ranges::find_first_of(keys, wanted) != keys.end();
  };
  const std::string_view use_node_link = "save the graph with networkx.node_link_data";
  if (has_any({"adjacency"})) return {Format::foreign, "networkx's adjacency JSON", use_node_link};
  if (has_any({"elements"})) return {Format::foreign, "Cytoscape's JSON", use_node_link};
  // A scenario whose links have the wrong keys must hear of that, and not have the rest of itself ignored.
  const bool is_scenario = has_any({"flows", "traffic", "federates", "cells", "topology", "campus", "fat_tree",
                                    "leaf_spine", "routing", "changes", "stop", "tcp", "seed"});
  if (is_scenario || !has_any({"nodes"})) return other;
  return a_topology(Format::node_link, "node-link JSON");
}

/// Whether "graph [" comes anywhere, since other keys may come before it.
bool is_gml(std::string_view text) {
  const std::string lower = schemas::lower_case(text);
  const std::string_view key = "graph";
  for (std::size_t at = lower.find(key); at != std::string::npos; at = lower.find(key, at + 1)) {
    if (without_leading_comments(std::string_view(lower).substr(at + key.size(), 256)).starts_with('[')) return true;
  }
  return false;
}

/// A letter for each word of a row: "i" for an integer, "n" for another number, and "w" for the rest.
std::string shape_of_next(Rows& rows) {
  std::string shape;
  if (!rows.next()) return shape;
  for (const std::string_view word : rows.words()) {
    shape += schemas::parse_whole_number<std::int64_t>(word) ? 'i' : schemas::parse_number(word) ? 'n' : 'w';
  }
  return shape;
}

/// The formats that have no keyword, and are known by the shape of their first two rows.
FileKind row_kind(const Source& source, std::string_view body) {
  Rows rows(source, body.substr(0, head_bytes), '|');
  const std::string first = shape_of_next(rows);
  const std::string_view line = rows.line();
  const std::string second = shape_of_next(rows);
  // Older files have spaces in place of the bars, and say what they are in a comment.
  const std::string comments = schemas::lower_case(source.text.substr(0, rows.offset(body)));
  const bool has_bars = holds(line, "|") || holds(rows.line(), "|");
  if ((first.starts_with("iii") || second.starts_with("iii")) &&
      (has_bars || holds(line, "bgp") || holds(comments, "relationship"))) {
    return a_topology(Format::as_relationships, "CAIDA's AS relationships");
  }
  if (first.starts_with("iw") && ((holds(line, "@") && holds(line, "->")) || (line[0] == '-' && holds(line, "=")))) {
    return a_topology(Format::rocketfuel_map, "a Rocketfuel map");
  }
  if (first == "iii" && (holds(body, "bps") || holds(body, "Bps") || holds(body, "b/s"))) {
    return a_topology(Format::hpcc_topology, "a topology of HPCC");
  }
  if (first == "ii" && second.size() == 3 && !holds(second, "w")) return a_topology(Format::inet, "an Inet topology");
  if (first == "i" && (second.empty() || (second.size() >= 5 && second.size() <= 7 && second.starts_with("iii")))) {
    return {Format::hpcc_flows, "a flow file of HPCC", "use it as in: dsb run TOPOLOGY --set traffic.file=FLOWS"};
  }
  if (first == "wwi" || first == "wwn") {
    return a_topology(Format::rocketfuel_links, "a list of links with latencies or weights");
  }
  if (first.size() >= 2 && first.size() <= 3 && first.size() == second.size() && !holds(first + second, "w")) {
    return {
        Format::foreign, "a bare list of edges or of flow sizes",
        R"(convert edges to GML with networkx's read_edgelist and write_gml; name sizes as the "sizes" of "traffic")"};
  }
  return {};
}

}  // namespace

std::string_view without_leading_comments(std::string_view text) {
  for (text = schemas::trim(text); text.starts_with('#') || text.starts_with("//") || text.starts_with("/*");) {
    const std::string_view close = text.starts_with("/*") ? "*/" : "\n";
    const std::size_t end = text.find(close, 1);
    text = schemas::trim(text.substr(end == std::string_view::npos ? text.size() : end + close.size()));
  }
  return text;
}

FileKind text_kind(const Source& source) {
  const std::string_view body = without_leading_comments(source.text);
  if (body.empty()) return {Format::json, "an empty file", "check how it was made"};
  if (body[0] == '{' || body[0] == '[' || body[0] == '"') return json_kind(body);
  const std::string head = schemas::lower_case(body.substr(0, head_bytes));
  const FileKind graphml = a_topology(Format::graphml, "a GraphML file");
  // A GraphML file may hold other markup, and a configuration of Shadow may hold GraphML.
  if (body[0] == '<' && head.find("graphml") < head.find("<![cdata[") && !holds(head, "<html")) return graphml;
  if (head.starts_with("topology:") || head.starts_with("nodes:")) return a_topology(Format::brite, "a BRITE file");
  if (const FileKind foreign = foreign_kind(head); foreign.format == Format::foreign) return foreign;
  if (body[0] == '<') return graphml;
  if (head.starts_with("connections") || (head.starts_with("nodes") && holds(head, "connections"))) {
    return {Format::connection_matrix, "a connection matrix of htsim", R"(name it as the "file" of "traffic")"};
  }
  if (head.starts_with("$node_") || head.starts_with("$ns_")) {
    return {Format::foreign, "an ns-2 movement file", R"(name it under a cell's "movement")"};
  }
  if (head[0] >= 'a' && is_gml(body)) return a_topology(Format::gml, "a GML file");
  const FileKind kind = row_kind(source, body);
  return kind.format == Format::unknown && is_gml(body) ? a_topology(Format::gml, "a GML file") : kind;
}

}  // namespace dsb::topology
