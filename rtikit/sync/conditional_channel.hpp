#pragma once

#include <algorithm>
#include <deque>

#include "core/codec.hpp"
#include "core/outbox.hpp"

namespace dsb::rtikit {

/// The promises to and from one peer over conditional links.
///
/// A null message must allow for whatever its receiver may send, so two federates a microsecond apart advance a
/// microsecond at a time. A conditional promise leaves the receiver's updates out, and says how many it has seen. The
/// receiver knows what it has sent since, and allows for the answers itself.
class ConditionalChannel {
 public:
  /// `lookahead` is that of the peer's links to here, or never if it has none.
  explicit ConditionalChannel(Time lookahead) : lookahead_(lookahead), firm_(lookahead) {}

  /// Nothing arrives from the peer before this, unless this federate sends it more.
  Time clock() const {
    return std::max(firm_, unanswered_.empty() ? promised_ : std::min(promised_, unanswered_.front().answer));
  }

  void on_update_sent(Time time) {
    if (firm_ == never) return;
    const Time answer = after(time, lookahead_);
    while (!unanswered_.empty() && unanswered_.back().answer >= answer) unanswered_.pop_back();
    unanswered_.push_back({++sent_, answer});
  }

  void on_updates_received(std::size_t count) { received_ += count; }
  void on_firm_promise(Time time) { firm_ = std::max(firm_, time); }

  void on_promise(const Frame& frame) {
    const auto promise = Reader(frame.payload).get<ConditionalPromise>();
    promised_ = promise.time;
    if (frame.tag != 0) on_firm_promise(promise.time);
    while (!unanswered_.empty() && unanswered_.front().number <= promise.updates_seen) unanswered_.pop_front();
  }

  /// Sends the waiting updates, and the promise if it says anything new. Returns whether it went without updates.
  bool promise(Outbox& outbox, Rank peer, Time time, bool firm) {
    const bool alone = !outbox.lane(peer).has_batch();
    outbox.seal(peer);
    if (time <= told_.time && received_ == told_.updates_seen && (!firm || time <= told_firmly_)) return false;
    told_ = {time, received_};
    if (firm) told_firmly_ = time;
    outbox.send(peer, {FrameKind::conditional_promise, static_cast<std::uint16_t>(firm), bytes_of(told_)});
    return alone;
  }

 private:
  struct Unanswered {
    std::uint64_t number;
    Time answer;  ///< The earliest that one could arrive.
  };

  Time lookahead_;
  Time firm_;
  Time promised_{0};
  std::uint64_t sent_ = 0;
  std::deque<Unanswered> unanswered_;  ///< Both members ascend, so the first is the earliest.

  std::uint64_t received_ = 0;
  ConditionalPromise told_{};
  Time told_firmly_{0};
};

}  // namespace dsb::rtikit
