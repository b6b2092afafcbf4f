#pragma once

#include <cstdint>

#include "rtikit/config.hpp"

/// The closed queueing network of Varga, Sekercioglu and Egan, "A Practical Efficiency Criterion for the Null Message
/// Algorithm", on rtikit alone. Each of 16 tandems is a row of queues and then a switch, which sends each job to the
/// first queue of a random tandem.
namespace cqn {

inline constexpr unsigned tandems = 16;

struct Model {
  unsigned queues;              ///< In each tandem: the paper's k.
  dsb::rtikit::Time lookahead;  ///< From a switch to a first queue: the paper's L.
};

struct Totals {
  std::uint64_t events = 0;
  std::uint64_t fingerprint = 0;  ///< Of all events, and the same however the tandems are shared out.
  std::uint64_t null_messages = 0;
  std::uint64_t reductions = 0;
  dsb::rtikit::WallTime run_time{0};
};

/// Runs each federate of `config` on a thread of its own. They could as well be processes.
Totals simulate(const Model& model, dsb::rtikit::Config config);

}  // namespace cqn
