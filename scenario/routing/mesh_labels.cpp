#include "mesh_labels.hpp"

#include <fmt/core.h>

#include <numeric>
#include <unordered_map>
#include <unordered_set>

#include "pair_search.hpp"
#include "path_tree.hpp"
#include "routing/routing.hpp"
#include "schemas/input_error.hpp"

namespace dsb::routing {
namespace {

/// Routes between all of a mesh's vertices take a look at each step for each of them. This many take about 0.2 s.
constexpr std::uint64_t affordable_looks = 50'000'000;
constexpr std::uint64_t looks_for_a_set = 20;
/// A search between two places is far cheaper than a tree, but a destination with this many sources repays one.
constexpr std::uint64_t sources_worth_a_tree = 16;

class MeshLabeller {
 public:
  MeshLabeller(const HopGraph& graph, const AddressPlan& plan, const Mesh& mesh, IntervalLabels& labels)
      : graph_(graph),
        plan_(plan),
        mesh_(mesh),
        labels_(labels),
        tree_(mesh),
        choices_(mesh.size()),
        ways_(mesh.size(), none),
        equal_edges_(graph.map.options.multipath ? mesh.size() : 0),
        interrupted_(mesh.size()),
        visited_for_(mesh.size(), none) {}

  void label(const Demands& demands, std::vector<Demands::Pair>& crossings, bool may_change) {
    const model::Groups<Place> sources = sources_by_destination(demands, crossings);
    const bool multipath = graph_.map.options.multipath;
    const bool is_small = mesh_.size() * mesh_.steps.items() * (multipath ? looks_for_a_set : 1) <= affordable_looks;
    const bool complete = graph_.map.has_outsiders || (is_small && !multipath);
    if (complete && mesh_.size() > max_mesh_nodes) {
      throw schemas::InputError(
          fmt::format("{} nodes form one mesh, which no single node divides; beside an outside simulator, which may "
                      "send to any of them, routing allows {}",
                      mesh_.size(), max_mesh_nodes));
    }
    std::uint64_t destinations = 0;
    for (Place place = 1; place < mesh_.size(); ++place) destinations += sources[place].size() > 0 ? 1 : 0;
    const bool by_trees = is_small || sources.items() >= sources_worth_a_tree * destinations;

    const std::vector<Place> order = members_by_address();
    add_ways_to_head(order, sources[0]);
    // The vertex whose own range has just ended needs an interval even if its choice stands. At first that is the head.
    interrupted_[0] = true;
    std::vector<Place> searched;
    bool follows_search = false;
    for (const Place destination : order) {
      if (range_of(destination).size == 0) continue;
      const bool is_wanted = sources[destination].size() > 0;
      if (complete || demands.holds_host[mesh_.vertices[destination]] || (by_trees && is_wanted)) {
        if (std::exchange(follows_search, false)) interrupted_.assign(mesh_.size(), true);
        add_ways_to(destination, sources[destination]);
      } else if (is_wanted) {
        searched.push_back(destination);
        follows_search = true;
      }
      interrupted_[destination] = true;
    }
    if (searched.empty()) return;
    add_ways_by_pairs(searched, sources);
    if (!may_change) return;
    crossings.clear();
    for (const std::uint64_t pair : routed_)
      crossings.push_back({mesh_.vertices[pair >> 32U], mesh_.vertices[pair & none]});
    std::ranges::sort(crossings);
  }

 private:
  [[nodiscard]] const AddressPlan::Range& range_of(Place place) const { return plan_.ranges[mesh_.vertices[place]]; }

  [[nodiscard]] std::vector<Place> members_by_address() const {
    std::vector<Place> order(mesh_.size() - 1);
    std::iota(order.begin(), order.end(), 1);
    std::ranges::sort(order, {}, [&](Place place) { return std::pair(range_of(place).first, range_of(place).size); });
    return order;
  }

  [[nodiscard]] model::Groups<Place> sources_by_destination(const Demands& demands,
                                                            const std::vector<Demands::Pair>& crossings) const {
    std::unordered_map<Vertex, Place> places;
    for (Place place = 0; place < mesh_.size() && !crossings.empty(); ++place) places[mesh_.vertices[place]] = place;
    return {mesh_.size(), [&](const auto& add) {
              for (const auto& [from, to] : crossings) add(places.at(to), places.at(from));
              for (Place place = 1; place < mesh_.size(); ++place) {
                if (!demands.passes_head[mesh_.vertices[place]]) continue;
                add(0, place);
                add(place, 0);
              }
            }};
  }

  void add_ways_to_head(const std::vector<Place>& order, model::Groups<Place>::Group sources) {
    tree_.aim_at(0);
    for (const Place place : order) {
      steer(place);
      labels_.add(mesh_.vertices[place], 0, ways_[place]);
      labels_.add(mesh_.vertices[place], range_of(order.back()).end(), ways_[place]);
    }
    note_equal_paths(0, sources);
  }

  void add_ways_to(Place destination, model::Groups<Place>::Group sources) {
    tree_.aim_at(destination);
    for (Place place = 0; place < mesh_.size(); ++place) {
      if (place == destination || (!steer(place) && !interrupted_[place])) continue;
      labels_.add(mesh_.vertices[place], range_of(destination).first, ways_[place]);
      interrupted_[place] = false;
    }
    note_equal_paths(destination, sources);
    if (labels_.size() <= max_routes) return;
    throw schemas::InputError(fmt::format(
        "a mesh of {} nodes needs more than the {} routes allowed; use a smaller network", mesh_.size(), max_routes));
  }

  /// Chooses the way out of `place`, which is not the tree's destination, and says whether it had to change.
  bool steer(Place place) {
    const Edge before = ways_[place];
    if (tree_.distance(place) == impassable) {
      ways_[place] = none;
    } else if (graph_.map.options.multipath) {
      steer_to_all(place);
    } else {
      steer_to_one(place);
    }
    return ways_[place] != before;
  }

  /// Keeping the last choice lengthens its route, and trying the others in turn finds one that will last.
  void steer_to_one(Place place) {
    const auto steps = mesh_.steps[place];
    std::uint32_t& choice = choices_[place];
    if (ways_[place] != none && tree_.leads_closer(place, steps[choice])) return;
    while (!tree_.leads_closer(place, steps[choice]) || has_earlier_twin(place, choice)) {
      choice = choice + 1 == steps.size() ? 0 : choice + 1;
    }
    ways_[place] = steps[choice].edge;
  }

  /// Of parallel links that cost the same, the first is used.
  bool has_earlier_twin(Place place, std::uint32_t choice) {
    if (twins_.empty()) find_twins();
    return twins_[&mesh_.steps[place][choice] - mesh_.steps[0].begin()];
  }

  void find_twins() {
    std::vector<std::pair<Place, Cost>> latest(mesh_.size(), {none, 0});  // Of each neighbour: from where, how cheaply.
    for (Place place = 0; place < mesh_.size(); ++place) {
      for (const Step& step : mesh_.steps[place]) {
        twins_.push_back(latest[step.to].first == place && latest[step.to].second <= step.cost);
        if (!twins_.back()) latest[step.to] = {place, step.cost};
      }
    }
  }

  void steer_to_all(Place place) {
    edges_.clear();
    for (const Step& step : mesh_.steps[place]) {
      if (tree_.leads_closer(place, step)) edges_.push_back(step.edge);
    }
    if (ways_[place] != none && edges_ == equal_edges_[place]) return;
    equal_edges_[place] = edges_;
    std::ranges::sort(edges_);
    ways_[place] = labels_.way_out(edges_);
  }

  [[nodiscard]] const Step& chosen(Place place) const { return mesh_.steps[place][choices_[place]]; }

  /// Where a flow's path has a rival, notes its links up to where the two meet again.
  void note_equal_paths(Place destination, model::Groups<Place>::Group sources) {
    if (graph_.map.options.multipath) return;
    for (Place place : sources) {
      for (; place != destination && ways_[place] != none && visited_for_[place] != destination;
           place = chosen(place).to) {
        visited_for_[place] = destination;
        const auto steps = mesh_.steps[place];
        const Step* const rival = std::find_if(steps.begin(), steps.end(), [&](const Step& step) {
          return step.edge != ways_[place] && tree_.leads_closer(place, step);
        });
        if (rival == steps.end()) continue;
        labels_.note_equal_path(mesh_.vertices[place], ways_[place]);
        for (Place ours = chosen(place).to, theirs = rival->to; ours != theirs;) {
          Place& further = tree_.distance(ours) >= tree_.distance(theirs) ? ours : theirs;
          if (&further == &ours) labels_.note_equal_path(mesh_.vertices[ours], ways_[ours]);
          further = chosen(further).to;
        }
      }
    }
  }

  static std::uint64_t pair_of(Place from, Place to) { return std::uint64_t{from} << 32U | to; }

  void add_ways_by_pairs(const std::vector<Place>& destinations, const model::Groups<Place>& sources) {
    std::vector<bool> is_searched(mesh_.size());
    for (const Place destination : destinations) is_searched[destination] = true;
    PairSearch search(mesh_);
    for (const Place destination : destinations) {
      for (const Place source : sources[destination]) {
        if (routed_.contains(pair_of(source, destination))) continue;
        std::vector<PairSearch::Hop>& hops = search.find(source, destination);
        add_ways_along(hops, source, destination);
        if (!mesh_.is_symmetric || !is_searched[source]) continue;
        for (PairSearch::Hop& hop : hops) std::swap(hop.from, hop.to);
        std::ranges::sort(hops, {}, [](const PairSearch::Hop& hop) { return std::pair(hop.from, hop.edge); });
        add_ways_along(hops, destination, source);
      }
    }
  }

  /// A place's way depends only on the destination, so paths that meet agree from there on.
  void add_ways_along(const std::vector<PairSearch::Hop>& hops, Place source, Place destination) {
    const auto hops_from = [&](Place place) {
      return std::ranges::equal_range(hops, place, {}, &PairSearch::Hop::from);
    };
    for (pending_.assign(1, source); !pending_.empty();) {
      const Place place = pending_.back();
      pending_.pop_back();
      if (place == destination || !routed_.insert(pair_of(place, destination)).second) continue;
      const auto onward = hops_from(place);
      edges_.clear();
      for (const PairSearch::Hop& hop : onward) {
        if (edges_.empty() || graph_.map.options.multipath) pending_.push_back(hop.to);
        edges_.push_back(hop.edge);
      }
      labels_.add(mesh_.vertices[place], range_of(destination).first, labels_.way_out(edges_));
      if (onward.size() < 2 || graph_.map.options.multipath) continue;
      std::unordered_set<Place> rival{destination};
      for (Place theirs = onward[1].to; rival.insert(theirs).second;) theirs = hops_from(theirs).front().to;
      for (auto hop = onward.begin();; hop = hops_from(hop->to).begin()) {
        labels_.note_equal_path(mesh_.vertices[hop->from], hop->edge);
        if (rival.contains(hop->to)) break;
      }
    }
  }

  const HopGraph& graph_;
  const AddressPlan& plan_;
  const Mesh& mesh_;
  IntervalLabels& labels_;
  PathTree tree_;
  // By place.
  std::vector<std::uint32_t> choices_;  // In its steps.
  std::vector<Edge> ways_;
  std::vector<std::vector<Edge>> equal_edges_;
  std::vector<bool> interrupted_;
  std::vector<Place> visited_for_;

  std::vector<bool> twins_;                   // By step.
  std::unordered_set<std::uint64_t> routed_;  // The pairs of a place and a destination that a search has served.
  std::vector<Edge> edges_;
  std::vector<Place> pending_;
};

}  // namespace

void label_mesh(const HopGraph& graph, const AddressPlan& plan, const Demands& demands, const Mesh& mesh,
                std::vector<Demands::Pair>& crossings, bool may_change, IntervalLabels& labels) {
  MeshLabeller(graph, plan, mesh, labels).label(demands, crossings, may_change);
}

}  // namespace dsb::routing
