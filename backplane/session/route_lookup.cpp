#include "session/route_lookup.hpp"

#include <algorithm>

#include "schemas/flow_hash.hpp"

namespace dsb::backplane {
namespace {

const AssignedRoute& route_in(const std::vector<AssignedRoute>& routes, std::uint32_t destination) {
  static const AssignedRoute nowhere;
  const auto beyond = std::ranges::upper_bound(routes, destination, {}, &AssignedRoute::first);
  return beyond == routes.begin() ? nowhere : beyond[-1];
}

}  // namespace

std::uint32_t first_route(const Assignment& assignment, std::uint32_t node, std::uint32_t destination,
                          bool& is_incomplete) {
  if (node >= assignment.nodes.size() || destination == assignment.nodes[node].address) return none;
  const AssignedRoute& route = route_in(assignment.nodes[node].routes, destination);
  // A link that fails with no other to take its place drops the packet just as well.
  const auto takes_another = [&](const LaterRoutes& later) {
    const AssignedRoute& then = route_in(later.routes, destination);
    return !then.equal_links.empty() || (then.link != none && then.link != route.link);
  };
  is_incomplete = is_incomplete || !route.equal_links.empty() ||
                  std::ranges::any_of(assignment.nodes[node].later_routes, takes_another);
  return route.link;
}

std::uint32_t route_packet(const Assignment& assignment, std::uint32_t node, base::Time now, std::uint8_t protocol,
                           const dsb_packet_id& packet) {
  if (node >= assignment.nodes.size() || packet.destination == assignment.nodes[node].address) return none;
  const AssignedNode& at = assignment.nodes[node];
  const auto future = std::ranges::upper_bound(at.later_routes, now, {}, &LaterRoutes::from);
  const AssignedRoute& route =
      route_in(future == at.later_routes.begin() ? at.routes : future[-1].routes, packet.destination);
  if (route.equal_links.empty()) return route.link;
  const std::uint64_t flow =
      schemas::flow_hash(packet.source, packet.destination, protocol, packet.source_port, packet.destination_port);
  return route.equal_links[schemas::choose_by_hash(flow, schemas::salt_of(assignment.seed, at.id),
                                                   static_cast<std::uint32_t>(route.equal_links.size()))];
}

}  // namespace dsb::backplane
