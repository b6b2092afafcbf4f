#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "model/scenario.hpp"

/// Rough costs, in units of one packet hop on the wired engine. They steer the cut, and never change the results.
namespace dsb::launcher::costs {

/// Holding a node, which spreads a network without traffic evenly.
inline constexpr double node = 1;

/// For each side, of a packet that crosses between federates.
inline constexpr double crossing = 3;

constexpr double link_hop(model::Engine engine) {
  switch (engine) {
    case model::Engine::wired:
      return 1;
    case model::Engine::wireless:
      return 2;
    case model::Engine::ns3:
    case model::Engine::outside:
      break;
  }
  return 300;
}

/// A frame is acknowledged, and every radio hears both. ns-3 schedules events for each of them.
constexpr double cell_hop(model::Engine engine, std::size_t radios) {
  const auto listeners = static_cast<double>(radios);
  return engine == model::Engine::wireless ? 6 + listeners / 4 : link_hop(engine) * (4 + listeners);
}

/// How many times a federate with `work` to do must hear from its neighbours. Idle time is jumped, so this is
/// less than both the work and the lookaheads in the duration.
inline double windows(double work, double duration_s, model::Time lookahead) {
  const double all = duration_s / model::in_seconds(lookahead);
  return all > 0 ? all * work / (all + work) : 0;
}

/// The wait, in the units of `work`, for whichever federate chance made busier in each window. It grows as the square
/// root of a window's work.
inline double jitter(double work, double windows) {
  constexpr double burstiness = 3;
  return burstiness * std::sqrt(windows * work);
}

/// Keeping a federate that has `load` to do in step, one `lookahead` at a time.
inline double synchronisation(double load, double duration_s, model::Time lookahead) {
  constexpr double exchange = 50;
  const double count = windows(load, duration_s, lookahead);
  return exchange * count + jitter(load, count);
}

}  // namespace dsb::launcher::costs
