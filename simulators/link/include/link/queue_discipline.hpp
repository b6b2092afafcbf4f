#pragma once

#include <cstdint>
#include <memory>

#include "model/model_choice.hpp"
#include "model/random.hpp"

namespace dsb::link {

using model::after;
using model::never;
using model::Time;

class Scheduler;

/// Decides which packets a first-in, first-out queue drops before it is full. Each direction of a link has its own.
/// docs/writing-models.md shows how to add one.
class QueueDiscipline {
 public:
  struct Setup {
    const model::ModelChoice& model;
    std::uint64_t rate_bps;
    model::RandomStream random;  ///< This queue's own stream.
  };

  /// A packet reaches the tail of the queue.
  struct Arrival {
    Time now;
    std::uint32_t waiting;  ///< Packets ahead of it, besides the one being sent.
    bool full;              ///< The packet will be dropped, whatever the verdict.
    Time idle_for;          ///< How long the link has had nothing to send; zero if it is busy.
  };

  /// A packet reaches the head of the queue.
  struct Departure {
    Time now;
    Time sojourn;  ///< How long it has waited.
  };

  /// A queue with ECN marks the packet in place of a drop, if the packet allows it.
  enum class Verdict : std::uint8_t { pass, drop };

  /// Throws schemas::InputError, naming the model, if it is not registered.
  static std::unique_ptr<QueueDiscipline> make(const Setup& setup);

  virtual ~QueueDiscipline() = default;

  virtual Verdict on_arrival(const Arrival& /*arrival*/) { return Verdict::pass; }

  /// The queue knows when a packet will leave as soon as it takes it in, and asks then. So departures come in their
  /// own order, but ahead of arrivals that are earlier in simulated time.
  virtual Verdict on_departure(const Departure& /*departure*/) { return Verdict::pass; }

  /// Comes in order with the departures.
  virtual void on_rate_change(std::uint64_t /*rate_bps*/) {}

  /// Null unless it is one.
  virtual Scheduler* as_scheduler() { return nullptr; }
};

}  // namespace dsb::link
