#include "routing/rerouter.hpp"

#include <algorithm>
#include <span>

#include "router.hpp"

namespace dsb::routing {
namespace {

std::vector<std::uint32_t> identities_of(const auto& things) {
  std::vector<std::uint32_t> identities;
  identities.reserve(things.size());
  for (const auto& thing : things) identities.push_back(static_cast<std::uint32_t>(thing.id));
  return identities;
}

std::uint32_t place_of(std::uint32_t identity, const std::vector<std::uint32_t>& identities) {
  return static_cast<std::uint32_t>(std::ranges::lower_bound(identities, identity) - identities.begin());
}

}  // namespace

Rerouter::Rerouter(const model::Network& part)
    : map_(part.route_map.value()),
      changes_(map_.changes.begin(), map_.changes.end()),
      nodes_(identities_of(part.nodes)),
      links_(identities_of(part.links)),
      cells_(identities_of(part.cells)) {}

Rerouter::~Rerouter() = default;

void Rerouter::expect(const model::LinkChange& change) {
  if (!map_.options.follows(change)) return;
  changes_.insert(std::ranges::upper_bound(changes_, change.at, {}, &model::LinkChange::at), change);
}

model::Network Rerouter::advance() {
  model::Network whole;
  if (!router_) {
    router_ = std::make_unique<Router>(map_, true);
    // This tells the router where packets may be by now.
    router_->route(whole);
  }
  for (const model::Time time = changes_.front().at; !changes_.empty() && changes_.front().at == time;) {
    router_->apply(changes_.front());
    changes_.pop_front();
  }
  router_->route(whole);

  model::Network part;
  part.link_sets = std::move(whole.link_sets);
  for (model::LinkSet& set : part.link_sets) {
    for (std::uint32_t& link : set.links) link = place_of(link, links_);
  }
  for (const std::uint32_t identity : nodes_) {
    model::Node& node = part.nodes.emplace_back(whole.nodes[identity]);
    const auto routes = std::span(whole.routes).subspan(node.first_route, node.route_count);
    node.first_route = static_cast<std::uint32_t>(part.routes.size());
    for (model::Route route : routes) {
      if (route.via == model::Route::Via::link) route.index = place_of(route.index, links_);
      if (route.via == model::Route::Via::cell) route.index = place_of(route.index, cells_);
      part.routes.push_back(route);
    }
  }
  return part;
}

}  // namespace dsb::routing
