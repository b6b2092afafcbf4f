// The JSON of networkx's node_link_data, and of D3.
#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "attributes.hpp"
#include "schemas/json_document.hpp"
#include "schemas/json_outline.hpp"

namespace dsb::topology {
namespace {

using nlohmann::json;

/// An id may be any value: networkx writes a tuple as a list.
std::string spelling_of(const json& value) { return value.is_string() ? value.get<std::string>() : value.dump(); }

/// A "pos" gives an attribute for each of its numbers, as it does in GML.
Attributes members_of(const json& object, std::size_t offset) {
  Attributes attributes;
  if (!object.is_object()) return attributes;
  for (const auto& [key, value] : object.get_ref<const json::object_t&>()) {
    if (value.is_array() && key == "pos") {
      for (const json& number : value) attributes.emplace_back(key, spelling_of(number), offset);
    } else if (value.is_primitive() ? !value.is_null() : AttributeReader::may_matter(Attribute(key, "", 0).name)) {
      attributes.emplace_back(key, spelling_of(value), offset);
    }
  }
  return attributes;
}

class NodeLinkReader {
 public:
  NodeLinkReader(const Source& source, const TopologyDefaults& defaults)
      : source_(source),
        document_(schemas::without_json_non_numbers(source.text), source.name),
        root_(document_.root()),
        edges_key_(root_.contains("edges") ? "edges" : "links"),
        reader_(source, defaults, root_.contains("graph") ? members_of(root_["graph"], 0) : Attributes{}) {}

  Drawing read() && {
    if (root_.contains("edges") && root_.contains("links")) {
      document_.refuse(root_["links"], R"(there are both "links" and "edges"; keep one)");
    }
    if (root_.contains("directed") && !root_["directed"].is_boolean() && !root_["directed"].is_number()) {
      document_.refuse(root_["directed"], "must be true or false, without quotes");
    }
    for_each_in("nodes", [&](const json& node, std::size_t offset) { read_node(node, offset); });
    for_each_in(edges_key_, [&](const json& edge, std::size_t offset) { read_edge(edge, offset); });
    reader_.add_notes(drawing_.notes);
    if (root_.contains("graph") && root_["graph"].contains("demands") && !root_["graph"]["demands"].empty()) {
      drawing_.notes.emplace_back(R"(ignored the graph's "demands", which have no unit; give flows as "traffic")");
    }
    return std::move(drawing_);
  }

 private:
  template <class Read>
  void for_each_in(const std::string& key, Read read) const {
    if (!root_.contains(key)) document_.refuse(root_, fmt::format(R"(node-link JSON needs a list of "{}")", key));
    const json& list = root_[key];
    if (!list.is_array()) document_.refuse(list, "must be a list");
    std::vector<std::size_t> offsets = schemas::json_item_offsets(source_.text, key);
    offsets.resize(list.size());
    for (std::size_t index = 0; index < list.size(); ++index) {
      if (!list[index].is_object()) document_.refuse(list[index], "must be an object, in braces");
      read(list[index], offsets[index]);
    }
  }

  void read_node(const json& object, std::size_t offset) {
    DrawnNode& node = drawing_.add_node(source_, offset);
    const auto id = object.find(object.contains("id") ? "id" : "name");
    node.id = id == object.end() ? std::to_string(drawing_.nodes.size() - 1) : spelling_of(*id);
    has_numeric_ids_ = has_numeric_ids_ || (id != object.end() && id->is_number());
    reader_.read(members_of(object, offset), node);
  }

  /// D3, and networkx before version 2, name an end by its place in the list of nodes.
  [[nodiscard]] std::string end_of(const json& edge, const char* key) const {
    const auto end = edge.find(key);
    if (end == edge.end()) document_.refuse(edge, fmt::format(R"(the edge needs "{}")", key));
    if (has_numeric_ids_ || !end->is_number_integer()) return spelling_of(*end);
    if (end->get<std::uint64_t>() >= drawing_.nodes.size()) {
      document_.refuse(*end, fmt::format("{} is neither a node's id nor its place in the list, from 0", end->dump()));
    }
    return drawing_.nodes[end->get<std::uint64_t>()].id;
  }

  void read_edge(const json& object, std::size_t offset) {
    DrawnEdge& edge = drawing_.add_edge(source_, offset);
    edge.ends = {drawing_.ids.number(end_of(object, "source")), drawing_.ids.number(end_of(object, "target"))};
    const auto directed = root_.find("directed");
    edge.directed = directed != root_.end() && (*directed == true || *directed == 1);
    reader_.read(members_of(object, offset), edge, drawing_);
  }

  const Source& source_;
  schemas::JsonDocument document_;
  const json& root_;
  std::string edges_key_;
  AttributeReader reader_;
  bool has_numeric_ids_ = false;
  Drawing drawing_;
};

}  // namespace

Drawing read_node_link(const Source& source, const TopologyDefaults& defaults) {
  return NodeLinkReader(source, defaults).read();
}

}  // namespace dsb::topology
