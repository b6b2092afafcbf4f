#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "drawing.hpp"
#include "estimates.hpp"
#include "model/disjoint_sets.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::topology {
namespace {

/// On one line, with single spaces, and valid UTF-8 whatever numeric entities it had.
std::string tidy_name(std::string text, const Source& source) {
  std::replace_if(text.begin(), text.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  text.erase(std::unique(text.begin(), text.end(), [](char a, char b) { return a == ' ' && b == ' '; }), text.end());
  return std::string(schemas::trim(schemas::decode_text(std::move(text), source.name)));
}

class Completer {
 public:
  Completer(Drawing drawing, const Source& source) : drawing_(std::move(drawing)), source_(source) {
    result_.notes = std::move(drawing_.notes);
  }

  Topology complete(const TopologyDefaults& defaults) && {
    if (drawing_.nodes.empty()) source_.refuse(0, "the topology has no nodes");
    index_nodes();
    name_nodes();
    std::vector<PartialLink> links = join_edges();
    estimate_rates(links, defaults.rate_bps, result_.notes);
    estimate_delays(links, drawing_.nodes, defaults.delay, result_.notes);
    result_.links.reserve(links.size());
    for (const PartialLink& link : links) result_.links.push_back({link.ends, *link.rate_bps, *link.delay});
    describe_structure();
    return std::move(result_);
  }

 private:
  template <class Things, class Test>
  static std::size_t count_of(const Things& things, const Test& test) {
    return std::count_if(things.begin(), things.end(), test);
  }

  /// `text` has "{}" for the count and its noun.
  void note(fmt::format_string<std::string> text, std::size_t count, std::string_view noun) {
    if (count > 0) result_.notes.push_back(fmt::format(text, schemas::counted(count, noun)));
  }

  void index_nodes() {
    for (const DrawnNode& node : drawing_.nodes) {
      const auto [first, is_new] = places_.emplace(node.id, places_.size());
      if (is_new) continue;
      source_.refuse(
          node.offset,
          fmt::format("node id {} is already used at {}; give each node its own", schemas::quote(node.id),
                      schemas::text_place(source_.name, source_.text, drawing_.nodes[first->second].offset)));
    }
  }

  void name_nodes() {
    std::unordered_map<std::string, std::uint32_t> uses;
    for (const DrawnNode& node : drawing_.nodes) {
      const std::string name = tidy_name(node.label.empty() ? node.id : node.label, source_);
      ++uses[name];
      result_.nodes.push_back({name, node.junction});
    }
    std::size_t renamed = 0;
    std::string example;
    for (std::size_t place = 0; place < result_.nodes.size(); ++place) {
      std::string& name = result_.nodes[place].name;
      if (!name.empty() && uses[name] == 1) continue;
      name += '#' + tidy_name(drawing_.nodes[place].id, source_);
      while (!uses.emplace(name, 1).second) name += fmt::format("#{}", place);
      if (renamed++ == 0) example = name;
    }
    if (renamed > 0) {
      result_.notes.push_back(fmt::format("added the id to the names of {} with the same label as another, as in {}",
                                          schemas::counted(renamed, "node"), schemas::quote(example)));
    }
  }

  std::uint32_t place_of(const std::string& id, const DrawnEdge& edge) const {
    if (const auto found = places_.find(id); found != places_.end()) return found->second;
    std::vector<std::string_view> ids;
    for (const DrawnNode& node : drawing_.nodes) {
      if (node.label == id) {
        source_.refuse(edge.offset, fmt::format("the edge names a node by its label, {}; use its id, {}",
                                                schemas::quote(id), schemas::quote(node.id)));
      }
      ids.emplace_back(node.id);
    }
    source_.refuse(edge.offset, fmt::format("the edge names {}, which is no node's id{}", schemas::quote(id),
                                            schemas::did_you_mean(id, ids)));
  }

  std::vector<PartialLink> join_edges() {
    std::vector<PartialLink> links;
    std::map<std::array<std::uint32_t, 2>, std::size_t> awaiting_reverse;
    std::size_t loops = 0;
    std::size_t reverses = 0;
    std::size_t directed = 0;
    std::size_t labelled = 0;
    for (const DrawnEdge& edge : drawing_.edges) {
      const std::array ends{place_of(edge.source, edge), place_of(edge.target, edge)};
      if (ends[0] == ends[1]) {
        ++loops;
        continue;
      }
      if (edge.directed) {
        if (std::size_t& unpaired = awaiting_reverse[{ends[1], ends[0]}]; unpaired > 0) {
          --unpaired;
          ++reverses;
          continue;
        }
        ++awaiting_reverse[ends];
        ++directed;
      }
      labelled += edge.rate_from_label ? 1 : 0;
      links.push_back({ends, edge.rate_bps, edge.delay});
    }
    note("left out {}", loops, "self-loop");
    note("made {} full duplex", directed, "directed edge");
    note("left out {} whose reverse came first and serves both ways", reverses, "directed edge");
    note("read the rate of {} from a label", labelled, "link");
    return links;
  }

  void describe_structure() {
    model::DisjointSets components(result_.nodes.size());
    std::vector<std::pair<std::uint32_t, std::uint32_t>> pairs;
    for (const TopologyLink& link : result_.links) {
      components.join(link.ends[0], link.ends[1]);
      pairs.emplace_back(std::minmax(link.ends[0], link.ends[1]));
    }
    std::sort(pairs.begin(), pairs.end());

    note("no traffic uses {}, as routes take the first link between two nodes",
         pairs.end() - std::unique(pairs.begin(), pairs.end()), "parallel link");
    note("kept {} with zero delay, which no federate boundary can cut",
         count_of(result_.links, [](const TopologyLink& link) { return link.delay == Time::zero(); }), "link");
    note("treated {} as routers, where no generated flow starts or ends",
         count_of(result_.nodes, [](const TopologyNode& node) { return node.junction; }), "hyperedge");
    note("the network is in {} with no link between them", components.count() > 1 ? components.count() : 0, "part");
  }

  Drawing drawing_;
  const Source& source_;
  std::unordered_map<std::string_view, std::uint32_t> places_;
  Topology result_;
};

}  // namespace

Topology complete(Drawing drawing, const Source& source, const TopologyDefaults& defaults) {
  return Completer(std::move(drawing), source).complete(defaults);
}

}  // namespace dsb::topology
