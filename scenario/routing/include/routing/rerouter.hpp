#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "model/network.hpp"

namespace dsb::routing {

class Router;

/// Follows the changes of a whole scenario's links, and gives the nodes of one part their new routes. Every federate
/// works them out for itself from the same map, so all agree without talking.
class Rerouter {
 public:
  /// `part` has a route map. Nothing of it is kept.
  explicit Rerouter(const model::Network& part);
  Rerouter(const Rerouter&) = delete;
  Rerouter& operator=(const Rerouter&) = delete;
  ~Rerouter();

  /// Adds to the scenario's own. Of simultaneous changes, the last that was added holds.
  void expect(const model::LinkChange& change);

  /// When the routes next change, or never.
  [[nodiscard]] model::Time next_time() const {
    return changes_.empty() ? model::never : model::after(changes_.front().at, map_.options.reconverge);
  }

  /// The routes from next_time() on: the part's `nodes`, `routes` and `link_sets`, and nothing else.
  model::Network advance();

 private:
  model::RouteMap map_;
  std::deque<model::LinkChange> changes_;
  std::unique_ptr<Router> router_;  // Made at the first change.
  // The identities of what the part holds, ascending.
  std::vector<std::uint32_t> nodes_;
  std::vector<std::uint32_t> links_;
  std::vector<std::uint32_t> cells_;
};

}  // namespace dsb::routing
