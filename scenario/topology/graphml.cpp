#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "attributes.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"
#include "topology/xml_file.hpp"

namespace dsb::topology {
namespace {

std::string text_of(const pugi::xml_node& element) {
  std::string text;
  for (const pugi::xml_node& child : element.children()) text += child.value();
  return text;
}

/// yEd keeps the labels of a node or an edge deep among its graphics.
std::vector<std::string> drawn_labels(const pugi::xml_node& element) {
  std::vector<std::string> labels;
  const auto collect = [&](const pugi::xml_node& inner) {
    const std::string_view tag = tag_of(inner);
    if (tag != "NodeLabel" && tag != "EdgeLabel" && tag != "Label" && tag != "Label.Text") return false;
    const std::string label = text_of(inner) + inner.attribute("Text").value();
    if (!schemas::trim(label).empty()) labels.emplace_back(schemas::trim(label));
    return false;
  };
  for (const pugi::xml_node& data : element.children("data")) data.find_node(collect);
  return labels;
}

std::optional<Point> drawn_place(const pugi::xml_node& element) {
  for (const pugi::xml_node& data : element.children("data")) {
    const pugi::xml_node box = data.find_node([](const pugi::xml_node& inner) { return tag_of(inner) == "Geometry"; });
    const std::optional<double> x = schemas::parse_number(box.attribute("x").value());
    if (const std::optional<double> y = schemas::parse_number(box.attribute("y").value()); x && y) return Point{*x, *y};
  }
  return std::nullopt;
}

class GraphmlReader {
 public:
  GraphmlReader(const Source& source, const TopologyDefaults& defaults) : source_(source), defaults_(defaults) {}

  Drawing read(const pugi::xml_node& root) && {
    std::vector<pugi::xml_node> graphs;
    for (const pugi::xml_node& child : root.children()) {
      if (tag_of(child) == "key") declare_key(child);
      if (tag_of(child) == "graph") graphs.push_back(child);
    }
    if (graphs.empty()) {
      source_.refuse(offset_of(root),
                     fmt::format("not GraphML: there is no <graph> in {}", schemas::quote(root.name())));
    }
    if (graphs.size() > 1) source_.refuse(offset_of(graphs[1]), "a second <graph>; keep one network in a file");
    AttributeReader reader(source_, defaults_, attributes_of(graphs[0], "graph"));
    const auto is_shadows = [](const auto& key) { return key.second == "bandwidthup"; };
    if (std::ranges::any_of(keys_["node"].names_by_id, is_shadows)) reader.take_units_of_shadow_1(drawing_.notes);
    read_graph(graphs[0], reader, 1);
    reader.add_notes(drawing_.notes);
    return std::move(drawing_);
  }

 private:
  /// The keys for one kind of element.
  struct Keys {
    std::map<std::string, std::string, std::less<>> names_by_id;
    std::map<std::string, Attribute> defaults_by_name;
  };

  static constexpr std::size_t max_key_bytes = 256;

  void declare_key(const pugi::xml_node& key) {
    const std::string id = required(key, "id");
    const std::string name = key.attribute("attr.name").as_string(id.c_str());
    const std::string_view domain = key.attribute("for").as_string("all");
    const pugi::xml_node fallback =
        key.find_child([](const pugi::xml_node& child) { return tag_of(child) == "default"; });
    for (const std::string_view kind : {"graph", "node", "edge"}) {
      if (domain != kind && domain != "all") continue;
      if (keys_[kind].names_by_id.emplace(id, name).first->second != name) {
        source_.refuse(offset_of(key),
                       fmt::format("key {} is declared twice; give each key its own id", schemas::quote(id)));
      }
      const Attribute attribute(name, text_of(fallback), offset_of(fallback));
      // Both are copied for every element, so a small file could otherwise fill the memory.
      if (name.size() > max_key_bytes ||
          (attribute.value.size() > max_key_bytes && AttributeReader::may_matter(attribute.name))) {
        source_.refuse(offset_of(key),
                       fmt::format("a key's name and default may have at most {} bytes", max_key_bytes));
      }
      if (!attribute.value.empty() && (kind == "graph" || AttributeReader::may_matter(attribute.name))) {
        keys_[kind].defaults_by_name.emplace(attribute.name, attribute);
      }
    }
  }

  Attributes attributes_of(const pugi::xml_node& element, std::string_view kind) {
    const Keys& keys = keys_[kind];
    Attributes attributes;
    for (const pugi::xml_node& data : element.children()) {
      if (tag_of(data) != "data") continue;
      const std::string id = required(data, "key");
      const auto declared = keys.names_by_id.find(id);
      attributes.emplace_back(declared == keys.names_by_id.end() ? id : declared->second, text_of(data),
                              offset_of(data));
    }
    if (keys.defaults_by_name.empty()) return attributes;
    auto unused_defaults = keys.defaults_by_name;
    for (const Attribute& attribute : attributes) unused_defaults.erase(attribute.name);
    for (auto& [name, attribute] : unused_defaults) attributes.push_back(std::move(attribute));
    return attributes;
  }

  std::string required(const pugi::xml_node& element, const char* name) const {
    pugi::xml_attribute found;
    for (const pugi::xml_attribute& attribute : element.attributes()) {
      if (std::string_view(attribute.name()) != name) continue;
      if (found)
        source_.refuse(offset_of(element), fmt::format("<{}> has \"{}\" twice; keep one", tag_of(element), name));
      found = attribute;
    }
    const std::string_view value = schemas::trim(found.value());
    if (value.empty()) source_.refuse(offset_of(element), fmt::format("<{}> needs \"{}\"", tag_of(element), name));
    return std::string(value);
  }

  void read_graph(const pugi::xml_node& graph, AttributeReader& reader, std::size_t depth) {
    if (depth > max_topology_nesting) {
      source_.refuse(offset_of(graph), fmt::format("graphs may nest at most {} deep", max_topology_nesting));
    }
    const bool directed = std::string_view(graph.attribute("edgedefault").value()) == "directed";
    for (const pugi::xml_node& child : graph.children()) {
      if (tag_of(child) == "node") read_node(child, reader);
      if (tag_of(child) == "edge") read_edge(child, reader, directed);
      if (tag_of(child) == "hyperedge") read_hyperedge(child, reader);
      for (const pugi::xml_node& inner : child.children()) {
        if (tag_of(inner) == "graph") read_graph(inner, reader, depth + 1);
      }
    }
  }

  void read_node(const pugi::xml_node& element, AttributeReader& reader) {
    DrawnNode& node = drawing_.add_node(source_, offset_of(element));
    node.id = required(element, "id");
    reader.read(attributes_of(element, "node"), node);
    if (const std::vector<std::string> labels = drawn_labels(element); node.label.empty() && !labels.empty()) {
      node.label = labels[0];
    }
    if (!node.point) {
      node.point = drawn_place(element);
      if (node.point) drawing_.y_points_down = true;
    }
    node.label = without_named_entities(node.label);
    node.group = element.attribute("yfiles.foldertype") ||
                 element.find_child([](const pugi::xml_node& child) { return tag_of(child) == "graph"; });
  }

  void read_edge(const pugi::xml_node& element, AttributeReader& reader, bool directed) {
    DrawnEdge& edge = drawing_.add_edge(source_, offset_of(element));
    edge.ends = {drawing_.ids.number(required(element, "source")), drawing_.ids.number(required(element, "target"))};
    edge.directed = element.attribute("directed").as_bool(directed);
    Attributes attributes = attributes_of(element, "edge");
    for (const std::string& label : drawn_labels(element)) attributes.emplace_back("edge label", label, edge.offset);
    reader.read(attributes, edge, drawing_);
  }

  /// A junction with a link to each end, which is how the Topology Zoo draws one.
  void read_hyperedge(const pugi::xml_node& element, AttributeReader& reader) {
    DrawnNode& junction = drawing_.add_node(source_, offset_of(element));
    junction.id = fmt::format("hyperedge {}", ++hyperedges_);
    junction.junction = true;
    DrawnEdge spoke;
    reader.read(attributes_of(element, "edge"), spoke, drawing_);
    spoke.ends[0] = drawing_.ids.number(junction.id);
    for (const pugi::xml_node& end : element.children()) {
      if (tag_of(end) != "endpoint") continue;
      spoke.offset = offset_of(end);
      spoke.ends[1] = drawing_.ids.number(required(end, "node"));
      drawing_.add_edge(source_, spoke.offset) = spoke;
    }
  }

  const Source& source_;
  const TopologyDefaults& defaults_;
  std::map<std::string_view, Keys> keys_;
  std::size_t hyperedges_ = 0;
  Drawing drawing_;
};

}  // namespace

Drawing read_graphml(const Source& source, const TopologyDefaults& defaults) {
  constexpr std::ptrdiff_t max_tags = 20'000'000;
  if (std::count(source.text.begin(), source.text.end(), '<') > max_tags) {
    source.refuse(0, fmt::format("a GraphML file may have at most {} tags", max_tags));
  }
  const XmlFile file(source.text, source.name);
  return GraphmlReader(source, defaults).read(file.root());
}

}  // namespace dsb::topology
