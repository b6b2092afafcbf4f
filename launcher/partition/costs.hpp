#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include "model/scenario.hpp"

/// Rough costs, in units of one packet hop on the wired engine. They steer the cut, and never change the results.
namespace dsb::launcher::costs {

// Where a network is cut follows from the costs in hops. To change one moves the nodes of ns-3, and with them its
// answer, and keeps old recordings from replaying.

/// The cost of holding a node. It makes a network without traffic spread evenly.
inline constexpr double node = 1;

/// What a packet that crosses between two federates costs each of them.
inline constexpr double crossing = 3;

inline double link_hop(model::Engine engine) { return model::description_of(engine).costs.link_hop; }

inline double cell_hop(model::Engine engine, std::size_t radios) {
  const model::EngineCosts& costs = model::description_of(engine).costs;
  return costs.cell_hop + costs.cell_hop_per_radio * static_cast<double>(radios);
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

/// Measured times, in seconds. They choose only how many federates run by default. `./dev bench default_federates`
/// shows how well they do.
namespace seconds {

/// A hop on the wired engine.
inline constexpr double hop = 22e-9;

/// What a packet that crosses costs each of the two federates, as `dsb plan` prints it.
inline constexpr double crossing = 40e-9;

/// Keeping in step for one lookahead, where each federate has a processor, and where they take turns.
inline constexpr double window = 1.5e-6;
inline constexpr double crowded_window = 60e-6;

/// The share of the processors' time that is useful when federates take turns: each with one other, or in any way.
inline constexpr double paired_efficiency = 0.9;
inline constexpr double crowded_efficiency = 0.8;

/// Having more than one federate at all, and then starting each.
inline constexpr double rendezvous = 7e-3;
inline constexpr double process = 4e-3;

/// Finding one cut, for each link of the network.
inline constexpr double cut_per_link = 0.3e-6;

}  // namespace seconds

}  // namespace dsb::launcher::costs
