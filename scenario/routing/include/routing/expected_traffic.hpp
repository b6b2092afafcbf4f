#pragma once

#include <array>
#include <vector>

#include "model/scenario.hpp"

namespace dsb::routing {

/// What the flows would send along their routes if nothing were lost, TCP's handshakes and ACKs included.
struct ExpectedTraffic {
  model::CompactList<std::array<double, 2>> link_hops;  ///< Of each link, from each end.
  std::vector<double> cell_hops;
  double packets = 0;
  double duration_s = 0;  ///< Roughly how long the network is busy.
};

/// `scenario` has its routes. The time taken grows with the flows and the nodes, but hardly with the paths' lengths.
ExpectedTraffic expected_traffic(const model::Scenario& scenario);

}  // namespace dsb::routing
