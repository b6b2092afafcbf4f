#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_map>
#include <unordered_set>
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
  Completer(Drawing drawing, const Source& source) : drawing_(std::move(drawing)), source_(source) {}

  Topology complete(const TopologyDefaults& defaults) && {
    leave_out_groups();
    if (drawing_.nodes.empty()) source_.refuse(0, "the topology has no nodes");
    const bool has_access =
        std::ranges::any_of(drawing_.nodes, [](const auto& node) { return node.access.has_value(); });
    index_nodes();
    name_nodes();
    std::vector<PartialLink> edges = join_edges();
    // A lone node's self-loop is not left out: it joins the two hosts that the node gets.
    if (!has_access || drawing_.nodes.size() > 1)
      note("left out {}", drawing_.edges.size() - edges.size(), "self-loop");
    use_places_and_lengths(drawing_, edges, defaults.delay.has_value());
    place_nodes();
    const bool directed = std::ranges::any_of(drawing_.edges, &DrawnEdge::directed);
    std::vector<PartialLink> links = directed ? pair_directions(edges) : std::move(edges);
    describe_labels(links);
    estimate_rates(links, has_access && !defaults.rate_bps ? unlimited_rate(links) : defaults.rate_bps, drawing_.notes);
    estimate_delays(links, drawing_.nodes, defaults.delay, drawing_.notes);
    add_links(links);
    describe_links();
    describe_structure();
    result_.metric = drawing_.metric;
    result_.multipath = drawing_.multipath;
    result_.notes = std::move(drawing_.notes);
    if (has_access) attach_hosts(drawing_, result_);
    return std::move(result_);
  }

 private:
  static constexpr std::uint32_t nowhere = UINT32_MAX;

  template <class Things, class Test>
  static std::size_t count_of(const Things& things, const Test& test) {
    return std::count_if(things.begin(), things.end(), test);
  }

  void note(fmt::format_string<std::string> text, std::size_t count, std::string_view noun) {
    drawing_.note(text, count, noun);
  }

  /// A group that an edge ends at stands for a node, and stays.
  void leave_out_groups() {
    if (std::ranges::none_of(drawing_.nodes, &DrawnNode::group)) return;
    std::unordered_set<std::string_view> ends;
    for (const DrawnEdge& edge : drawing_.edges) ends.insert({drawing_.ids[edge.ends[0]], drawing_.ids[edge.ends[1]]});
    std::erase_if(drawing_.nodes, [&](const DrawnNode& node) { return node.group && !ends.contains(node.id); });
    note("kept {} with edges as a node, which is not linked to its members",
         std::ranges::count_if(drawing_.nodes, &DrawnNode::group), "group");
  }

  void index_nodes() {
    for (const DrawnNode& node : drawing_.nodes) {
      const std::uint32_t number = drawing_.ids.number(node.id);
      places_.resize(drawing_.ids.size(), nowhere);
      const std::uint32_t first = std::exchange(places_[number], &node - drawing_.nodes.data());
      if (first == nowhere) continue;
      source_.refuse(node.offset,
                     fmt::format("node id {} is already used at {}; give each node its own", schemas::quote(node.id),
                                 schemas::text_place(source_.name, source_.text, drawing_.nodes[first].offset)));
    }
  }

  void name_nodes() {
    std::unordered_map<std::string, std::uint32_t> uses;
    for (const DrawnNode& node : drawing_.nodes) {
      const std::string name = tidy_name(node.label.empty() ? node.id : node.label, source_);
      ++uses[name];
      if (node.host) result_.hosts.push_back(result_.nodes.size());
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
      drawing_.notes.push_back(fmt::format("added the id to the names of {} with the same label as another, as in {}",
                                           schemas::counted(renamed, "node"), schemas::quote(example)));
    }
  }

  void place_nodes() {
    result_.on_globe = std::ranges::any_of(drawing_.nodes, [](const auto& node) { return node.degrees.has_value(); });
    for (std::size_t node = 0; node < drawing_.nodes.size(); ++node) {
      std::optional<Point>& place = result_.nodes[node].place;
      place = result_.on_globe ? drawing_.nodes[node].degrees : drawing_.nodes[node].point;
      if (place && !result_.on_globe && drawing_.y_points_down) place->y = -place->y;
    }
  }

  std::uint32_t place_of(std::uint32_t number, const DrawnEdge& edge) const {
    if (places_[number] != nowhere) return places_[number];
    const std::string& id = drawing_.ids[number];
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

  /// One for each edge but the self-loops.
  std::vector<PartialLink> join_edges() const {
    std::vector<PartialLink> edges;
    edges.reserve(drawing_.edges.size());
    for (const DrawnEdge& edge : drawing_.edges) {
      const std::array ends{place_of(edge.ends[0], edge), place_of(edge.ends[1], edge)};
      if (ends[0] != ends[1]) edges.push_back({ends, &edge, edge.rate_bps, edge.delay});
    }
    return edges;
  }

  /// A directed edge and its reverse are one link. A rate or delay that only one of them has serves both.
  std::vector<PartialLink> pair_directions(const std::vector<PartialLink>& edges) {
    std::vector<PartialLink> links;
    links.reserve(edges.size());
    std::multimap<std::array<std::uint32_t, 2>, std::size_t> awaited;
    for (const PartialLink& edge : edges) {
      const auto first = edge.edge->directed ? awaited.lower_bound(edge.ends) : awaited.end();
      if (first == awaited.end() || first->first != edge.ends) {
        if (edge.edge->directed) awaited.emplace(std::array{edge.ends[1], edge.ends[0]}, links.size());
        links.push_back(edge);
        continue;
      }
      PartialLink& link = links[first->second];
      link.reverse = &edge;
      if (!link.rate_bps) link.rate_bps = edge.rate_bps;
      if (!link.delay) link.delay = edge.delay;
      awaited.erase(first);
    }
    note("made {} full duplex", awaited.size(), "directed edge");
    return links;
  }

  void describe_labels(const std::vector<PartialLink>& links) {
    std::size_t rates = 0;
    std::size_t delays = 0;
    for (const PartialLink& link : links) {
      rates += link.rate_bps && link.edge->rate_from_label ? 1 : 0;
      delays += link.delay && link.edge->delay_from_label ? 1 : 0;
    }
    note("read the rate of {} from a label", rates, "link");
    note("read the delay of {} from a label", delays, "link");
  }

  /// Where hosts have rates, they alone are meant to limit the traffic.
  std::optional<std::uint64_t> unlimited_rate(const std::vector<PartialLink>& links) {
    note("assumed 10 Tbps for {} without a rate, so that only the hosts' rates limit the traffic",
         count_of(links, [](const PartialLink& link) { return !link.rate_bps; }), "link");
    return 10'000'000'000'000;
  }

  void add_links(const std::vector<PartialLink>& links) {
    result_.links.reserve(links.size());
    for (const PartialLink& link : links) {
      const auto direction = [&](const PartialLink& own) {
        return Direction{own.rate_bps.value_or(*link.rate_bps), own.delay.value_or(*link.delay), own.edge->loss,
                         own.edge->weight};
      };
      result_.links.push_back({link.ends, direction(link), direction(link.reverse != nullptr ? *link.reverse : link)});
    }
  }

  void describe_links() {
    std::size_t lossy = 0;
    std::size_t instant = 0;
    double worst = 0;
    for (const TopologyLink& link : result_.links) {
      const double loss = std::max(link.forward.loss, link.reverse.loss);
      lossy += loss > 0 ? 1 : 0;
      worst = std::max(worst, loss);
      instant += std::min(link.forward.delay, link.reverse.delay) == Time::zero() ? 1 : 0;
    }
    if (lossy > 0) {
      drawing_.notes.push_back(fmt::format("read a loss of {}{:g}% for {}", lossy > 1 ? "up to " : "", 100 * worst,
                                           schemas::counted(lossy, "link")));
    }
    note("kept {} with zero delay, which no federate boundary can cut", instant, "link");
  }

  void describe_structure() {
    model::DisjointSets components(result_.nodes.size());
    std::vector<std::pair<std::uint32_t, std::uint32_t>> pairs;
    pairs.reserve(result_.links.size());
    for (const TopologyLink& link : result_.links) {
      components.join(link.ends[0], link.ends[1]);
      pairs.emplace_back(std::minmax(link.ends[0], link.ends[1]));
    }
    std::sort(pairs.begin(), pairs.end());

    if (!drawing_.multipath) {
      note("kept {}; without routing.multipath, routes use one link between two nodes",
           pairs.end() - std::unique(pairs.begin(), pairs.end()), "parallel link");
    }
    note("treated {} as routers, where no generated flow starts or ends",
         count_of(result_.nodes, [](const TopologyNode& node) { return node.junction; }), "hyperedge");
    note("the network is in {} with no link between them", components.count() > 1 ? components.count() : 0, "part");
  }

  Drawing drawing_;
  const Source& source_;
  std::vector<std::uint32_t> places_;  ///< For each of the drawing's ids, its node.
  Topology result_;
};

}  // namespace

Topology complete(Drawing drawing, const Source& source, const TopologyDefaults& defaults) {
  return Completer(std::move(drawing), source).complete(defaults);
}

}  // namespace dsb::topology
