#include <algorithm>
#include <iterator>
#include <map>

#include "model/field.hpp"
#include "model/track.hpp"
#include "part/part.hpp"

namespace dsb::part {
namespace {

/// Appends the things that `keep` accepts, and returns where each went, or `remote`.
template <class Thing, class Keep>
std::vector<std::uint32_t> copy_kept(const std::vector<Thing>& all, std::vector<Thing>& kept, const Keep& keep) {
  std::vector<std::uint32_t> places(all.size(), model::remote);
  std::uint32_t count = 0;
  for (std::size_t index = 0; index < all.size(); ++index) {
    if (keep(all[index])) places[index] = count++;
  }
  kept.reserve(count);
  for (std::size_t index = 0; index < all.size(); ++index) {
    if (places[index] != model::remote) kept.push_back(all[index]);
  }
  return places;
}

/// Takes those with an end among `nodes`, and returns where each went, or `remote`.
std::vector<std::uint32_t> copy_links(const model::Network& whole, const std::vector<std::uint32_t>& nodes,
                                      model::Network& part) {
  std::vector<std::uint32_t> places(whole.links.size(), model::remote);
  for (std::size_t index = 0; index < places.size(); ++index) {
    const auto [one, other] = whole.links.field<&model::Link::ends>(index);
    if (nodes[one] == model::remote && nodes[other] == model::remote) continue;
    places[index] = static_cast<std::uint32_t>(part.links.size());
    part.links.push_back(whole.links[index]).ends = {nodes[one], nodes[other]};
  }
  return places;
}

void copy_flows(const model::Network& whole, const std::vector<std::uint32_t>& nodes, model::Network& part) {
  for (std::size_t index = 0; index < whole.flows.size(); ++index) {
    const model::NodeIndex from = nodes[whole.flows.field<&model::Flow::from>(index)];
    const model::NodeIndex to = nodes[whole.flows.field<&model::Flow::to>(index)];
    if (from == model::remote && to == model::remote) continue;
    model::Flow& flow = part.flows.push_back(whole.flows[index]);
    flow.from = from;
    flow.to = to;
  }
}

void copy_routes(const model::Network& whole, const std::vector<std::uint32_t>& links,
                 const std::vector<std::uint32_t>& cells, model::Network& part) {
  std::size_t count = 0;
  for (const model::Node& node : part.nodes) count += node.route_count;
  part.routes.reserve(count);
  std::vector<std::uint32_t> sets(whole.link_sets.size(), model::remote);
  const auto copy_set = [&](std::uint32_t set) {
    if (sets[set] != model::remote) return sets[set];
    for (std::uint32_t& link : part.link_sets.emplace_back(whole.link_sets[set]).links) link = links[link];
    return sets[set] = static_cast<std::uint32_t>(part.link_sets.size() - 1);
  };
  for (model::Node& node : part.nodes) {
    const model::Route* const routes = whole.routes.data() + node.first_route;
    node.first_route = static_cast<std::uint32_t>(part.routes.size());
    for (std::uint32_t at = 0; at < node.route_count; ++at) {
      model::Route& route = part.routes.emplace_back(routes[at]);
      if (route.via == model::Route::Via::link) route.index = links[route.index];
      if (route.via == model::Route::Via::cell) route.index = cells[route.index];
      if (route.via == model::Route::Via::link_set) route.index = copy_set(route.index);
    }
  }
}

/// For each field with a radio in the federate, the options of its first cell, with what they say of other regions.
std::map<model::CellId, model::FieldOptions> shared_fields(const model::Network& whole,
                                                           const std::vector<std::uint32_t>& owners,
                                                           std::uint32_t federate) {
  std::map<model::CellId, model::FieldOptions> fields;
  for (const model::FieldCells& cells : model::find_fields(whole)) {
    const std::vector<model::Region> regions = model::find_regions(whole, cells, owners);
    const auto own = std::ranges::find(regions, federate, &model::Region::federate);
    if (own == regions.end()) continue;
    const model::Cell& first = whole.cells[cells.front()];
    model::FieldOptions& field = fields[first.id] = *first.field;
    const double reach = model::reach_m(whole, cells);
    std::ranges::copy_if(regions, std::back_inserter(field.neighbours), [&](const model::Region& other) {
      return other.federate != federate && model::may_meet(*own, other, reach);
    });
    field.only_beacons = !field.neighbours.empty() && model::has_only_beacons(whole, cells);
  }
  return fields;
}

model::Radio remote_radio(const model::Network& whole, const model::Radio& radio, std::uint32_t owner) {
  const model::Node& node = whole.nodes[radio.node];
  const model::Waypoint start{{}, model::track_of(whole, radio).at({})};
  return {model::remote, {start}, {}, {}, model::RemoteRadio{node.id, node.address, owner}};
}

}  // namespace

model::Network extract_part(const model::Network& whole, const std::vector<std::uint32_t>& owners,
                            std::uint32_t federate) {
  model::Network part;
  part.seed = whole.seed;
  part.stop = whole.stop;
  part.queues = whole.queues;
  part.behaviours = whole.behaviours;
  part.reverses = whole.reverses;
  part.route_map = whole.route_map;
  part.traces = whole.traces;

  const auto held = [&](model::NodeIndex node) { return owners[node] == federate; };
  const auto nodes = copy_kept(whole.nodes, part.nodes,
                               [&](const model::Node& node) { return held(static_cast<model::NodeIndex>(node.id)); });
  const auto links = copy_links(whole, nodes, part);
  const auto fields = shared_fields(whole, owners, federate);
  const auto cells = copy_kept(whole.cells, part.cells, [&](const model::Cell& cell) {
    return cell.field ? fields.contains(cell.field->first_cell) : held(cell.radios.front().node);
  });
  copy_flows(whole, nodes, part);
  copy_kept(whole.captures, part.captures, [&](const model::Capture& capture) { return held(capture.node); });
  copy_kept(whole.changes, part.changes,
            [&](const model::LinkChange& change) { return links[change.channel / 2] != model::remote; });
  copy_routes(whole, links, cells, part);

  for (model::Cell& cell : part.cells) {
    if (fields.contains(cell.id)) cell.field = fields.at(cell.id);
    for (model::Radio& radio : cell.radios) {
      if (held(radio.node)) {
        radio.node = nodes[radio.node];
      } else {
        radio = remote_radio(whole, radio, owners[radio.node]);
      }
    }
  }
  for (model::Capture& capture : part.captures) capture.node = nodes[capture.node];
  part.messaging = whole.messaging;
  for (model::Host& host : part.messaging.hosts) {
    host.federate = owners[host.node];
    host.node = nodes[host.node];
  }
  return part;
}

}  // namespace dsb::part
