#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <tuple>
#include <type_traits>

#include "model/network.hpp"

/// The one list of each structure's fields. Part files, the digest and the reader's comparisons all go by it. Unlike
/// the rest of the model, this header is C++20.
namespace dsb::model {

template <class Thing, class Plain>
concept MaybeConst = std::is_same_v<std::remove_const_t<Thing>, Plain>;

/// The values initialise the structure, and it has no room for one more.
template <class Structure, class... Fields>
concept FilledBy =
    requires(Fields... fields) { Structure{fields...}; } && !requires(Fields... fields) { Structure{fields..., {}}; };

/// Ties the fields together. It stops compiling when the structure gains a field that the list lacks.
template <class Structure, class... Fields>
auto all_fields(Structure& /*structure*/, Fields&... fields) {
  static_assert(FilledBy<Structure, Fields...>, "list every field of the structure, in order");
  return std::tie(fields...);
}

auto fields_of(MaybeConst<std::array<NodeIndex, 2>> auto& ends) { return std::tie(ends[0], ends[1]); }

auto fields_of(MaybeConst<Node> auto& node) {
  return all_fields(node, node.id, node.address, node.first_route, node.route_count);
}

auto fields_of(MaybeConst<Route> auto& route) {
  return all_fields(route, route.first, route.via, route.index, route.next_hop);
}

auto fields_of(MaybeConst<ModelOption> auto& option) {
  return all_fields(option, option.key, option.number, option.time);
}

auto fields_of(MaybeConst<ModelChoice> auto& choice) { return all_fields(choice, choice.name, choice.options); }

auto fields_of(MaybeConst<LinkSet> auto& set) { return all_fields(set, set.links); }

auto fields_of(MaybeConst<QueueOptions> auto& queue) {
  return all_fields(queue, queue.discipline, queue.limit, queue.ecn_threshold, queue.ecn);
}

auto fields_of(MaybeConst<Direction> auto& way) {
  return all_fields(way, way.rate_bps, way.delay, way.loss, way.weight, way.queue);
}

auto fields_of(MaybeConst<LinkChange> auto& change) {
  return all_fields(change, change.channel, change.at, change.up, change.rate_bps, change.delay, change.loss,
                    change.weight);
}

auto fields_of(MaybeConst<RoutingOptions> auto& options) {
  return all_fields(options, options.multipath, options.metric, options.reconverge);
}

auto fields_of(MaybeConst<Subnet> auto& subnet) {
  return all_fields(subnet, subnet.address, subnet.prefix_length, subnet.node);
}

auto fields_of(MaybeConst<CellEdge> auto& edge) { return all_fields(edge, edge.cell, edge.ends); }

auto fields_of(MaybeConst<RouteMap> auto& map) {
  return all_fields(map, map.options, map.first_address, map.nodes, map.hubs, map.links, map.costs, map.cell_edges,
                    map.subnets, map.changes, map.flows, map.hosts, map.has_outsiders);
}

auto fields_of(MaybeConst<Link> auto& link) {
  return all_fields(link, link.id, link.ends, link.queue, link.rate_bps, link.delay, link.loss, link.weight,
                    link.reverse);
}

auto fields_of(MaybeConst<Position> auto& position) { return all_fields(position, position.x, position.y, position.z); }

auto fields_of(MaybeConst<Waypoint> auto& waypoint) { return all_fields(waypoint, waypoint.time, waypoint.position); }

auto fields_of(MaybeConst<RandomWaypoint> auto& walk) {
  return all_fields(walk, walk.width_m, walk.height_m, walk.min_speed_mps, walk.max_speed_mps, walk.pause);
}

auto fields_of(MaybeConst<RemoteRadio> auto& radio) {
  return all_fields(radio, radio.id, radio.address, radio.federate);
}

auto fields_of(MaybeConst<Radio> auto& radio) {
  return all_fields(radio, radio.node, radio.path, radio.random_waypoint, radio.switches, radio.elsewhere);
}

auto fields_of(MaybeConst<RadioOptions> auto& options) {
  return all_fields(options, options.rate_bps, options.queue, options.rts_threshold, options.transmit_power_dbm,
                    options.path_loss_exponent, options.reference_loss_db, options.noise_figure_db);
}

auto fields_of(MaybeConst<FadingBand> auto& band) { return all_fields(band, band.from_m, band.m); }

auto fields_of(MaybeConst<Area> auto& area) { return all_fields(area, area.west, area.south, area.east, area.north); }

auto fields_of(MaybeConst<Region> auto& region) {
  return all_fields(region, region.federate, region.start, region.ever, region.speed_mps);
}

auto fields_of(MaybeConst<FieldOptions> auto& field) {
  return all_fields(field, field.first_cell, field.standard, field.routing, field.sensitivity_dbm,
                    field.ignore_below_dbm, field.fading, field.shadowing_db, field.shadowing_distance_m,
                    field.neighbours, field.only_beacons);
}

auto fields_of(MaybeConst<Cell> auto& cell) {
  return all_fields(cell, cell.id, cell.name, cell.options, cell.radios, cell.field);
}

auto fields_of(MaybeConst<TcpOptions> auto& tcp) {
  return all_fields(tcp, tcp.segment, tcp.initial_window, tcp.receive_window, tcp.congestion, tcp.delayed_ack, tcp.sack,
                    tcp.ecn, tcp.min_rto, tcp.initial_rto);
}

auto fields_of(MaybeConst<Behaviour> auto& behaviour) {
  return all_fields(behaviour, behaviour.protocol, behaviour.pattern, behaviour.exponential, behaviour.tcp,
                    behaviour.packet, behaviour.rate_bps, behaviour.on, behaviour.off, behaviour.request,
                    behaviour.response, behaviour.think);
}

auto fields_of(MaybeConst<Flow> auto& flow) {
  return all_fields(flow, flow.id, flow.behaviour, flow.from, flow.to, flow.source, flow.destination, flow.source_port,
                    flow.destination_port, flow.bytes, flow.start);
}

auto fields_of(MaybeConst<Capture> auto& capture) { return all_fields(capture, capture.node, capture.path); }

auto fields_of(MaybeConst<Trace> auto& trace) {
  return all_fields(trace, trace.kind, trace.subject, trace.every, trace.start, trace.stop, trace.is_cut_short);
}

auto fields_of(MaybeConst<Host> auto& host) {
  return all_fields(host, host.node, host.address, host.application, host.federate);
}

auto fields_of(MaybeConst<Messaging> auto& messaging) {
  return all_fields(messaging, messaging.handover, messaging.tcp, messaging.hosts, messaging.changes_links);
}

auto fields_of(MaybeConst<Network> auto& network) {
  return all_fields(network, network.seed, network.stop, network.nodes, network.routes, network.queues, network.links,
                    network.cells, network.behaviours, network.flows, network.captures, network.messaging,
                    network.reverses, network.changes, network.link_sets, network.route_map, network.traces);
}

template <class Thing>
concept Number = std::is_arithmetic_v<Thing> || std::is_enum_v<Thing> || MaybeConst<Thing, Time>;

/// A vector, a string or a CompactList.
template <class Thing>
concept List = requires(Thing list) { list.reserve(0); };

template <class Thing>
concept Optional = requires(Thing optional) { optional.has_value(); };

/// Calls `sink.add` with each number in `thing`: a structure's fields in order, and a list's or an optional value's
/// length before its elements. A sink that has an `add` for a whole structure is given that structure instead.
template <class Sink, class Thing>
void flatten(Sink& sink, const Thing& thing) {
  if constexpr (requires { sink.add(thing); }) {
    sink.add(thing);
  } else if constexpr (List<Thing>) {
    sink.add(std::uint64_t{thing.size()});
    for (const auto& element : thing) flatten(sink, element);
  } else if constexpr (Optional<Thing>) {
    sink.add(std::uint64_t{thing.has_value()});
    if (thing) flatten(sink, *thing);
  } else {
    std::apply([&](const auto&... fields) { (flatten(sink, fields), ...); }, fields_of(thing));
  }
}

}  // namespace dsb::model
