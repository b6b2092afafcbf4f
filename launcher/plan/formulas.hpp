#pragma once

#include <numbers>
#include <vector>

#include "model/portable_math.hpp"

/// Times are in seconds: simulated ones, but for latency.
namespace dsb::launcher::formulas {

// Varga, Şekercioğlu and Egan, "A Practical Efficiency Criterion for the Null Message Algorithm".

/// Equations 4 and 6: lambda = L E / (tau P). E counts events per simulated second, and P per second of wall time.
constexpr double coupling_factor(double lookahead, double event_density, double latency, double performance) {
  return lookahead * event_density / (latency * performance);
}

/// From equations 4 and 8: the density of the whole model, below which `federates` cannot all reach `coupling`.
constexpr double least_event_density(double federates, double coupling, double lookahead, double latency,
                                     double performance) {
  return federates * coupling * latency * performance / lookahead;
}

// Park, Fujimoto and Perumalla, "Efficient Synchronization of Large-scale Network Simulations".

/// One federate's way to a neighbour.
struct OutputChannel {
  double null_interval;  ///< f, the time between null messages. If they are lazy, the lookahead.
  double cancelled = 0;  ///< c: the share of null messages that say nothing new, and are not sent.
};

/// Equation 4, over the channels of all federates. With equal channels it is equation 3, and with lazy ones equation 1.
inline double null_messages(const std::vector<OutputChannel>& channels, double duration) {
  double messages = 0;
  for (const OutputChannel& channel : channels) messages += duration / channel.null_interval * (1 - channel.cancelled);
  return messages;
}

/// Equation 2.
inline double butterfly_messages(double federates, double duration, double lookahead) {
  return federates * (model::math::log(federates) / std::numbers::ln2) * duration / lookahead;
}

/// A kind of communication, such as shared memory.
struct Medium {
  double share;   ///< p: of the null messages.
  double weight;  ///< w: its cost, against that of shared memory.
};

/// Equation 5.
inline double overhead_index(const std::vector<Medium>& media, double null_messages, double federates) {
  double sum = 0;
  for (const Medium& medium : media) sum += model::math::log(medium.share * medium.weight * null_messages / federates);
  return sum / static_cast<double>(media.size());
}

}  // namespace dsb::launcher::formulas
