// Rocketfuel's maps of routers (.cch), and its lists of links with latencies or weights (.intra).
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_set>

#include "listed_graph.hpp"
#include "schemas/text.hpp"
#include "topology/rows.hpp"

namespace dsb::topology {
namespace {

/// "id @place [+] [bb] (degree) [&outside links] -> <neighbour>... {-outside router}... =name radius"
void read_router(const Rows& rows, ListedGraph& graph) {
  const std::vector<std::string_view>& words = rows.words();
  const auto arrow = std::ranges::find(words, "->");
  const auto name = std::find_if(arrow, words.end(), [](std::string_view word) { return word.starts_with('='); });
  if (name == words.end()) {
    rows.refuse(rows[0], R"(the row is cut short, or is not like "7 @Oslo (2) -> <8> <9> =name r0")");
  }
  graph.node(rows[0]);
  for (auto word = arrow + 1; word != name; ++word) {
    if (word->starts_with("{-") && word->ends_with('}')) continue;
    const bool is_neighbour = word->size() > 2 && word->starts_with('<') && word->ends_with('>') &&
                              word->find_first_not_of("0123456789", 1) == word->size() - 1;
    if (!is_neighbour) rows.refuse(*word, schemas::quote(*word) + " is not a neighbour, such as <8> or {-8}");
    graph.add_edge(rows[0], word->substr(1, word->size() - 2));
  }
}

void expect_link(const Rows& rows) { rows.expect(3, 3, "two routers and a number"); }

double weight_in(const Rows& rows) { return rows.number(rows[2], "weight", min_weight, max_weight); }

/// The two kinds of list have one form, so only the file's name is sure to tell them apart.
bool lists_weights(const Source& source, std::vector<std::string>& notes) {
  const std::string name = schemas::lower_case(source.name.substr(source.name.rfind('/') + 1));
  const bool says_weights = name.find("weight") != std::string::npos;
  if (says_weights != (name.find("latenc") != std::string::npos)) return says_weights;
  const std::string_view way_out = R"(put "latencies" or "weights" in the file's name)";
  if (source.text.find(",+") == std::string::npos) {
    source.refuse(0, fmt::format("the third column may be latencies in ms or routing weights; {}", way_out));
  }
  // Rocketfuel's latencies are whole milliseconds, and its weights go in halves.
  bool fractions = false;
  for (Rows rows(source); !fractions && rows.next();) {
    expect_link(rows);
    const double value = rows.number(rows[2], "the third column", 0, max_weight);
    fractions = value != std::floor(value);
  }
  notes.push_back(fmt::format(
      "took the third column as {}; if that is wrong, {}",
      fractions ? "weights, since it has fractions" : "latencies in ms, since it has no fractions", way_out));
  return fractions;
}

void add_weights(Drawing& drawing, const Source& latencies, const Source& weights) {
  std::multimap<std::array<std::uint32_t, 2>, DrawnEdge*> unweighted;
  for (DrawnEdge& edge : drawing.edges) unweighted.emplace(edge.ends, &edge);
  const std::string_view way_out = "give the latencies and weights of one network";
  for (Rows rows(weights); rows.next();) {
    expect_link(rows);
    const std::array ends{drawing.ids.number(rows[0]), drawing.ids.number(rows[1])};
    const auto found = unweighted.lower_bound(ends);
    if (found == unweighted.end() || found->first != ends) {
      rows.refuse(rows[0], fmt::format("{} has no row for this link; {}", latencies.name, way_out));
    }
    found->second->weight = weight_in(rows);
    unweighted.erase(found);
  }
  if (unweighted.empty()) return;
  latencies.refuse(unweighted.begin()->second->offset,
                   fmt::format("{} has no row for this link; {}", weights.name, way_out));
}

}  // namespace

Drawing read_rocketfuel_map(const Source& source) {
  Drawing drawing;
  ListedGraph graph(source, drawing);
  std::unordered_set<std::uint64_t> described;
  std::size_t outside = 0;
  for (Rows rows(source); rows.next();) {
    if (rows[0].starts_with('-')) {
      ++outside;
    } else if (described.insert(rows.whole_number(rows[0], "router", UINT32_MAX)).second) {
      read_router(rows, graph);
    } else {
      rows.refuse(rows[0], fmt::format("router {} already has a row; keep one network in a file", rows[0]));
    }
  }
  graph.drop_repeated_edges();
  drawing.note("left out {} of other networks", outside, "router");
  drawing.note("added {} that the file names only as a neighbour; it may be cut short",
               drawing.nodes.size() - described.size(), "router");
  return drawing;
}

Drawing read_rocketfuel_links(const Source& source, const Source* weights) {
  Drawing drawing;
  ListedGraph graph(source, drawing);
  const bool weighted = weights == nullptr && lists_weights(source, drawing.notes);
  for (Rows rows(source); rows.next();) {
    expect_link(rows);
    DrawnEdge& edge = graph.add_edge(rows[0], rows[1]);
    edge.directed = true;
    if (weighted) {
      edge.weight = weight_in(rows);
    } else {
      edge.delay = Time{std::llround(rows.number(rows[2], "latency", 0, 1e9) * 1e6)};
    }
  }
  if (weights != nullptr) add_weights(drawing, source, *weights);
  if (weighted || weights != nullptr) drawing.metric = Metric::weight;
  if (weights == nullptr) {
    drawing.notes.emplace_back("for both delays and routes, run the latencies with --set topology.weights=FILE");
  }
  return drawing;
}

}  // namespace dsb::topology
