#include <algorithm>
#include <utility>

#include "schemas/text.hpp"
#include "sections.hpp"
#include "topology/topology.hpp"

namespace dsb::reader {
namespace {

model::Position read_position(const Value& position) {
  return {position.at(0).number(), position.at(1).number(), position.size() > 2 ? position.at(2).number() : 0};
}

/// The scenario's own "routing" is read later, and overrides this.
void route_as_the_file_means(Draft& draft, const Value& routing, const topology::Topology& read,
                             const std::string& file) {
  std::vector<std::string>& notes = draft.scenario.notes;
  draft.scenario.routing.multipath = read.multipath;
  if (read.multipath && !routing["multipath"]) notes.push_back(file + ": flows spread over equal paths");
  if (routing["metric"]) return;
  draft.scenario.routing.metric = read.metric;
  if (read.metric != model::Metric::hops) {
    const char* const metric = read.metric == model::Metric::delay ? "delay" : "weight";
    notes.push_back(file + ": routes go by " + metric + "; routing.metric changes that");
    return;
  }
  const auto has_another_weight = [&](const topology::TopologyLink& link) {
    return link.forward.weight != read.links[0].forward.weight || link.reverse.weight != link.forward.weight;
  };
  if (std::ranges::any_of(read.links, has_another_weight)) {
    notes.push_back(file + ": routes go by hops; to use the links' weights, --set routing.metric=weight");
  }
}

void keep_places(model::Sketch& sketch, const topology::Topology& read) {
  sketch.on_globe = read.on_globe;
  for (std::size_t node = 0; node < read.nodes.size(); ++node) {
    const std::optional<topology::Point>& place = read.nodes[node].place;
    if (!place) continue;
    sketch.places.resize(read.nodes.size());
    sketch.places[node] = model::Position{place->x, place->y};
  }
}

}  // namespace

model::QueueOptions read_queue(const Value& queue) {
  model::QueueOptions options;
  options.limit = (queue.is_object() ? queue["limit"] : queue).count_or(options.limit);
  if (!queue.is_object()) return options;
  options.discipline = read_queue_discipline(queue);
  if (!options.is_drop_tail()) {
    queue.forbid({"ecn_threshold"}, R"(applies only to a drop_tail queue; a discipline marks with "ecn": true)");
    if (queue["ecn"]) options.ecn = queue["ecn"].flag();
    return options;
  }
  queue.forbid({"ecn"}, R"(applies only with a "discipline"; a drop_tail queue marks with an "ecn_threshold")");
  options.ecn_threshold = queue["ecn_threshold"].count_or(0);
  if (options.ecn_threshold >= options.limit) {
    queue["ecn_threshold"].refuse("must be below the queue's limit of " + std::to_string(options.limit));
  }
  return options;
}

void import_topology(Draft& draft, const Value& root, const topology::Source& source) {
  const Value topology = root["topology"];
  topology::TopologyDefaults defaults;
  if (topology["default_rate"]) defaults.rate_bps = topology["default_rate"].rate();
  if (topology["default_delay"]) defaults.delay = topology["default_delay"].time();
  std::optional<topology::Source> weights;
  if (topology["weights"]) weights = topology::Source::read(draft.path_of(topology["weights"]));
  const std::uint32_t queue = draft.share(read_queue(topology["queue"]));
  topology::Topology read = topology::read_topology(source, defaults, weights ? &*weights : nullptr);
  draft.make_room(topology, read.nodes.size(), read.links.size(), 0);
  for (const topology::TopologyNode& node : read.nodes) {
    const model::NodeIndex index = draft.add_node(node.name);
    if (node.junction) draft.junctions.push_back(index);
  }
  draft.hosts = read.hosts;
  keep_places(draft.scenario.sketch, read);
  for (const auto& [ends, forward, reverse] : read.links) {
    model::Link& link = draft.add_link(ends[0], ends[1], forward.rate_bps, forward.delay);
    link.queue = queue;
    link.loss = forward.loss;
    link.weight = forward.weight;
    if (reverse != forward) draft.set_reverse(link, {reverse.rate_bps, reverse.delay, reverse.loss, reverse.weight});
  }
  draft.scenario.notes.insert(draft.scenario.notes.end(), read.notes.begin(), read.notes.end());
  route_as_the_file_means(draft, root["routing"], read, source.name);
}

void read_nodes(Draft& draft, const Value& nodes) {
  const std::size_t generated = draft.pins.size();
  draft.make_room(nodes, nodes.size(), 0, 0);
  std::vector<bool> listed(generated + nodes.size());
  nodes.for_each([&](const Value& entry) {
    const std::string name = entry["name"].text();
    const std::optional<model::NodeIndex> known = draft.find_node(name);
    if (known && listed[*known]) entry["name"].refuse("another node is named " + schemas::quote(name));
    const model::NodeIndex node = known ? *known : draft.add_node(name);
    listed[node] = true;
    pin_node(draft, node, read_pin(draft, entry), entry);
    if (entry["position"]) draft.positions[node] = read_position(entry["position"]);
  });
}

void read_links(Draft& draft, const Value& links) {
  draft.make_room(links, 0, links.size(), 0);
  links.for_each([&](const Value& entry) {
    const model::NodeIndex first = draft.node(entry["between"].at(0));
    const model::NodeIndex second = draft.node(entry["between"].at(1));
    if (first == second) entry["between"].refuse("joins " + draft.quoted_name(first) + " to itself");
    // Outside simulators may use a link for its delay alone.
    const bool outside =
        draft.pins[first].engine == model::Engine::outside && draft.pins[second].engine == model::Engine::outside;
    const std::uint64_t rate_bps = outside ? entry["rate"].rate_or(INT64_MAX) : entry["rate"].rate();
    model::Link& link = draft.add_link(first, second, rate_bps, entry["delay"].time());
    link.queue = draft.share(read_queue(entry["queue"]));
    link.loss = entry["loss"].number_or(0);
    link.weight = entry["weight"].number_or(1);
    if (entry["weight"] || entry["reverse"]["weight"]) draft.lists_weights = true;
    if (const Value back = entry["reverse"]) {
      draft.set_reverse(link,
                        {back["rate"].rate_or(link.rate_bps), back["delay"].time_or(link.delay),
                         back["loss"].number_or(link.loss), back["weight"].number_or(link.weight)},
                        back["queue"] ? draft.share(read_queue(back["queue"])) : link.queue);
    }
  });
}

}  // namespace dsb::reader
