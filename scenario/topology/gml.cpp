#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>
#include <utility>

#include "attributes.hpp"
#include "schemas/text.hpp"

namespace dsb::topology {
namespace {

/// GML's strings escape as HTML's do: "&amp;", "&#233;", "&uuml;".
std::string without_entities(std::string_view text) {
  if (text.find('&') == std::string_view::npos) return std::string(text);
  pugi::xml_document document;
  document.load_string(fmt::format("<a b=\"{}\"/>", without_named_entities(text)).c_str());
  return document.first_child().first_attribute().value();
}

/// A GML file is a list of keys, each with a number, a string, or a list in brackets.
class GmlScanner {
 public:
  struct Entry {
    std::string key;  ///< In lower case.
    std::size_t offset;
    std::optional<std::string_view> value;  ///< None for a list, which the caller must then enter or skip.
  };

  explicit GmlScanner(const Source& source) : source_(source), text_(source.text) {}

  /// The next entry of the list that is open, or of the file if `list` is null.
  std::optional<Entry> next(const Entry* list) {
    skip_blanks();
    if (at_ == text_.size()) {
      if (list == nullptr) return std::nullopt;
      source_.refuse(list->offset,
                     fmt::format("{} has no closing ]; the file may be cut short", schemas::quote(list->key)));
    }
    if (list != nullptr && take(']')) return std::nullopt;
    Entry entry{{}, at_, {}};
    entry.key = schemas::lower_case(word());
    if (entry.key.empty() || (entry.key[0] != '_' && (entry.key[0] < 'a' || entry.key[0] > 'z'))) {
      source_.refuse(entry.offset, fmt::format("expected a GML key, but found {}; text with spaces needs double quotes",
                                               schemas::quote(entry.key.empty() ? text_.substr(at_, 1) : entry.key)));
    }
    skip_blanks();
    if (!take('[')) entry.value = value_of(entry);
    return entry;
  }

  void skip(const Entry& list, std::size_t depth = 1) {
    if (depth > max_topology_nesting) {
      source_.refuse(list.offset, fmt::format("lists may nest at most {} deep", max_topology_nesting));
    }
    while (const std::optional<Entry> entry = next(&list)) {
      if (!entry->value) skip(*entry, depth + 1);
    }
  }

  /// The values of a list. Of its inner lists, only those in which editors keep a place and a label count.
  Attributes values(const Entry& list, bool is_inner = false) {
    constexpr std::size_t max_values = 10'000;
    Attributes attributes;
    while (const std::optional<Entry> entry = next(&list)) {
      if (!entry->value && !is_inner && (entry->key == "graphics" || entry->key == "labelgraphics")) {
        for (const Attribute& drawn : values(*entry, true)) {
          if (attributes.size() == max_values || (drawn.name != "x" && drawn.name != "y" && drawn.name != "text"))
            continue;
          if (drawn.name == "y") has_screen_points_ = true;
          attributes.emplace_back(drawn.name == "text" ? "edge label" : drawn.name, drawn.value, drawn.offset);
        }
      } else if (!entry->value) {
        skip(*entry);
      } else if (attributes.size() < max_values) {
        attributes.emplace_back(entry->key, without_entities(*entry->value), entry->offset);
      } else {
        source_.refuse(entry->offset, fmt::format("a list may have at most {} values", max_values));
      }
    }
    return attributes;
  }

  [[nodiscard]] bool has_screen_points() const { return has_screen_points_; }

 private:
  static constexpr std::string_view no_break_space = "\u00a0";

  bool take(char letter) {
    const bool found = at_ < text_.size() && text_[at_] == letter;
    at_ += found ? 1 : 0;
    return found;
  }

  void skip_blanks() {
    while (at_ < text_.size()) {
      if (text_[at_] == '#') {
        at_ = std::min(text_.find('\n', at_), text_.size());
      } else if (text_.substr(at_).starts_with(no_break_space)) {
        at_ += no_break_space.size();
      } else if (!take(' ') && !take('\n') && !take('\t')) {
        break;
      }
    }
  }

  std::string_view word() {
    const std::size_t start = at_;
    constexpr std::string_view ends = " \t\n[]\"#";
    while (at_ < text_.size() && ends.find(text_[at_]) == std::string_view::npos &&
           !text_.substr(at_).starts_with(no_break_space)) {
      ++at_;
    }
    return text_.substr(start, at_ - start);
  }

  std::string_view value_of(const Entry& entry) {
    if (!take('"')) {
      const std::string_view bare = word();
      if (bare.empty()) source_.refuse(entry.offset, fmt::format("GML key {} has no value", schemas::quote(entry.key)));
      return bare;
    }
    const std::size_t start = at_;
    const std::size_t end = text_.find('"', start);
    if (end == std::string_view::npos) source_.refuse(start - 1, "the string has no closing quote");
    at_ = end + 1;
    return text_.substr(start, end - start);
  }

  const Source& source_;
  std::string_view text_;
  std::size_t at_ = 0;
  bool has_screen_points_ = false;
};

Drawing read_gml_graph(const Source& source, const TopologyDefaults& defaults, const GmlScanner::Entry& graph,
                       GmlScanner& scanner) {
  // The graph's own values, which give units, may follow the edges.
  const Attributes of_graph = GmlScanner(scanner).values(graph);
  AttributeReader reader(source, defaults, of_graph);
  const Attribute* directed = reader.find(of_graph, "directed");
  Drawing drawing;
  while (const std::optional<GmlScanner::Entry> entry = scanner.next(&graph)) {
    if (entry->value) continue;
    const Attributes attributes = scanner.values(*entry);
    const auto required = [&](std::string_view name) {
      const Attribute* found = reader.find(attributes, name);
      if (found == nullptr) source.refuse(entry->offset, fmt::format("the {} needs \"{}\"", entry->key, name));
      return found->value;
    };
    if (entry->key == "node") {
      DrawnNode& node = drawing.add_node(source, entry->offset);
      node.id = required("id");
      reader.read(attributes, node);
      const Attribute* group = reader.find(attributes, "isgroup");
      node.group = group != nullptr && group->value == "1";
    } else if (entry->key == "edge") {
      DrawnEdge& edge = drawing.add_edge(source, entry->offset);
      edge.ends = {drawing.ids.number(required("source")), drawing.ids.number(required("target"))};
      edge.directed = directed != nullptr && directed->value == "1";
      reader.read(attributes, edge, drawing);
    }
  }
  reader.add_notes(drawing.notes);
  drawing.y_points_down = scanner.has_screen_points();
  return drawing;
}

}  // namespace

Drawing read_gml(const Source& source, const TopologyDefaults& defaults) {
  GmlScanner scanner(source);
  std::optional<Drawing> drawing;
  while (const std::optional<GmlScanner::Entry> entry = scanner.next(nullptr)) {
    if (entry->value) continue;
    if (entry->key != "graph") {
      scanner.skip(*entry);
    } else if (drawing) {
      source.refuse(entry->offset, "a second graph; keep one network in a file");
    } else {
      drawing = read_gml_graph(source, defaults, *entry, scanner);
    }
  }
  if (!drawing) source.refuse(0, "not a topology: there is no GML \"graph [\"");
  return std::move(*drawing);
}

}  // namespace dsb::topology
