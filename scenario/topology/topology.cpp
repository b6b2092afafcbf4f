#include "topology/topology.hpp"

#include <fmt/core.h>

#include <utility>

#include "drawing.hpp"
#include "schemas/input_error.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::topology {

void Source::refuse(std::size_t offset, std::string_view cause) const {
  throw schemas::InputError(fmt::format("{}: {}", schemas::text_place(name, text, offset), cause));
}

DrawnNode& Drawing::add_node(const Source& source, std::size_t offset) {
  if (nodes.size() == max_topology_nodes) {
    source.refuse(offset, fmt::format("a topology may have at most {} nodes", max_topology_nodes));
  }
  nodes.emplace_back().offset = offset;
  return nodes.back();
}

DrawnEdge& Drawing::add_edge(const Source& source, std::size_t offset) {
  if (edges.size() == max_topology_edges) {
    source.refuse(offset, fmt::format("a topology may have at most {} edges", max_topology_edges));
  }
  edges.emplace_back().offset = offset;
  return edges.back();
}

namespace {

Drawing read_any_format(const Source& source, const TopologyDefaults& defaults) {
  std::string_view text = schemas::trim(source.text);
  if (text.starts_with('<')) return read_graphml(source, defaults);
  while (text.starts_with('#')) text = schemas::trim(text.substr(std::min(text.find('\n'), text.size())));
  const std::string start = schemas::lower_case(text.substr(0, 9));
  if (start.starts_with("topology:") || start.starts_with("nodes:")) return read_brite(source);
  return read_gml(source, defaults);
}

}  // namespace

bool is_topology_file(std::string_view path) {
  const std::string lower = schemas::lower_case(path);
  return lower.ends_with(".graphml") || lower.ends_with(".xml") || lower.ends_with(".gml") || lower.ends_with(".brite");
}

Topology read_topology(const std::string& path, const TopologyDefaults& defaults) {
  return parse_topology(schemas::read_bytes(path), path, defaults);
}

Topology parse_topology(std::string bytes, const std::string& name, const TopologyDefaults& defaults) {
  // Some BRITE files have a null byte after the model's parameters.
  if (bytes.starts_with("Topology:")) std::erase(bytes, '\0');
  std::vector<std::string> decoding_notes;
  const Source source{name, schemas::decode_text(std::move(bytes), name, &decoding_notes)};
  Topology result = complete(read_any_format(source, defaults), source, defaults);
  for (std::string& note : result.notes) note = fmt::format("{}: {}", name, note);
  result.notes.insert(result.notes.begin(), decoding_notes.begin(), decoding_notes.end());
  return result;
}

}  // namespace dsb::topology
