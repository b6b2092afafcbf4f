#pragma once

#include <optional>
#include <vector>

#include "link/queue_discipline.hpp"
#include "schemas/fingerprint.hpp"

namespace dsb::link {

/// What a link knows of a packet that is offered to it.
struct Offered {
  Time time;
  schemas::fingerprint::IpView ip;
  std::uint32_t handle;  ///< The caller's own, to find the packet by.
  std::uint64_t flow;    ///< As schemas::flow_hash gives it.
  bool ecn_capable;
  bool marked = false;
};

/// A discipline that keeps the waiting packets itself, and chooses one whenever the link is free. It costs the link an
/// event for each packet that waits, and `on_arrival` and `on_departure` are not called.
class Scheduler : public QueueDiscipline {
 public:
  struct Choice {
    Offered packet;
    Verdict verdict;
  };

  Scheduler* as_scheduler() final { return this; }

  virtual void enqueue(const Offered& packet) = 0;
  /// It holds one packet over the limit. Moves one or more to `dropped`.
  virtual void shed(std::vector<Offered>& dropped) = 0;
  /// It holds a packet. `marks` says that a packet which allows it is sent, with a mark, in spite of the verdict.
  virtual Choice dequeue(Time now, bool marks) = 0;
  /// The link has failed. Moves all that it holds to `dropped`.
  virtual void flush(std::vector<Offered>& dropped) = 0;
};

}  // namespace dsb::link
