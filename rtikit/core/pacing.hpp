#pragma once

#include <vector>

#include "core/link_plan.hpp"
#include "core/outbox.hpp"

namespace dsb::rtikit {

/// Bounds a slow subscriber's memory by keeping its publishers from running far ahead in simulated time.
///
/// Leaving their bytes unread would do that too, but a third federate might need a promise from the blocked
/// publisher. A limit in time cannot deadlock: it is never below the time its subscriber waits for, so the federate
/// that is furthest behind is always free.
class Pacing {
 public:
  static constexpr std::size_t most_held_bytes = std::size_t{16} << 20U;

  Pacing(const LinkPlan& plan, Outbox& outbox) : plan_(plan), outbox_(outbox) {}

  /// As a subscriber that holds `held_bytes` of updates and next acts at `wanted`.
  void update(std::size_t held_bytes, Time wanted, bool blocked) {
    if (!imposed_.empty() || held_bytes > most_held_bytes) impose(held_bytes, wanted, blocked);
  }

  /// As a publisher: the latest time that may be granted.
  Time limit() const { return strictest_.limit; }
  Rank limited_by() const { return strictest_.peer; }
  void on_frame(Rank peer, const Frame& frame);

 private:
  struct Limit {
    Rank peer = 0;
    Time limit = never;
  };

  void impose(std::size_t held_bytes, Time wanted, bool blocked);

  const LinkPlan& plan_;
  Outbox& outbox_;
  std::vector<Time> imposed_;  ///< The limit set on each input; empty while this federate keeps up.
  std::vector<Limit> obeyed_;
  Limit strictest_;
};

}  // namespace dsb::rtikit
