#pragma once

#include <algorithm>
#include <memory>

#include "core/inbox.hpp"
#include "core/link_plan.hpp"
#include "core/outbox.hpp"
#include "rtikit/rti.hpp"
#include "sync/reduction.hpp"

namespace dsb::rtikit {

/// A federate's request to advance, and the state that it is in.
struct AdvanceRequest {
  /// When it next acts: at its next event or first arrival, or at the time step it asked for.
  Time wanted = never;
  Time quiet_until = wanted;  ///< When it next acts in a way that may send on a conditional link.
  bool firm = false;          ///< No arrival can make it act sooner.
  bool windowed = false;      ///< It will run on past `wanted`, to the end of a window.
  bool paced = false;         ///< A subscriber that has fallen behind is holding it back.
  bool stalled = false;       ///< It has been blocked for a second.
  bool finished = false;
};

/// Works out how far a federate may advance. It takes frames and emits frames, and never blocks.
class Synchroniser {
 public:
  struct Context {
    const Config& config;
    const LinkPlan& plan;
    Outbox& outbox;
    Reduction& reduction;
    Statistics& statistics;
  };

  virtual ~Synchroniser() = default;

  /// Sends what is due and updates LBTS. Called at every request that misses the fast path, and after every wait.
  virtual void update(const AdvanceRequest& request) = 0;
  /// `peer` will send nothing earlier than `promise`.
  virtual void on_promise(Rank /*peer*/, Time /*promise*/) {}
  virtual void on_arrivals(Rank /*peer*/, std::span<const Arrival> /*arrivals*/) {}
  virtual void on_conditional_promise(Rank /*peer*/, const Frame& /*frame*/) {}
  /// A federate with conditional links sends `peer` an update. This is the one thing that may lower LBTS.
  virtual void on_update(Rank /*peer*/, Time /*time*/) {}
  /// The bound for the links that are not conditional.
  virtual Time plain_lbts() const { return lbts_; }
  /// Whom a blocked federate needs to hear from.
  virtual Rank awaited() const = 0;

  /// The lower bound on the time stamp of anything yet to arrive.
  Time lbts() const { return lbts_; }
  /// The federate should call update() again before it simulates this time.
  Time horizon() const { return horizon_; }

  bool is_over(const AdvanceRequest& request) const { return std::min(request.wanted, lbts_) >= context_.config.stop; }
  bool is_blocked(const AdvanceRequest& request) const {
    return !is_over(request) && (request.wanted >= lbts_ || request.paced);
  }

 protected:
  explicit Synchroniser(const Context& context) : context_(context) {}

  /// The simulated time between null messages on a channel: the f of Config::nulls_per_lookahead.
  Time interval(Time lookahead) const {
    return lookahead == never ? never : lookahead / std::max(context_.config.nulls_per_lookahead, 1U);
  }

  Context context_;
  Time lbts_{0};
  Time horizon_ = never;
};

std::unique_ptr<Synchroniser> make_butterfly(const Synchroniser::Context& context);
/// For SyncKind::null and SyncKind::automatic.
std::unique_ptr<Synchroniser> make_null_messages(const Synchroniser::Context& context);
std::unique_ptr<Synchroniser> make_ideal(const Synchroniser::Context& context);

}  // namespace dsb::rtikit
