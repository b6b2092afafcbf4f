#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "rtikit/config.hpp"
#include "rtikit/types.hpp"

namespace dsb::rtikit {

class Transport;

/// Everything in [begin, end) is safe to simulate.
struct Window {
  Time begin;
  Time end;
};

/// An update that has arrived. It stays valid until the next reflect() or request.
struct Reflection {
  Time time;
  LinkId link;
  Subscription subscription;
  ByteView bytes;
};

/// Internal to Rti: all that the fast path touches (Perumalla, Park, Fujimoto and Riley, "Scalable RTI-Based Parallel
/// Simulation of Networks", section 4.2).
struct Clock {
  static constexpr Time no_request{-1};
  Time now{0};
  Time requested = no_request;
  Time fast_limit{0};            ///< Below LBTS, the first arrival and the next null message.
  std::int32_t fast_grants = 0;  ///< How many more before the transport is drained.
  bool stepped = false;
  bool arrivals_due = false;
};

/// One federate's run-time infrastructure, for use by one thread:
///
///     construct; gather, broadcast; publish, subscribe; start; { request; reflect; update }; finish; gather; leave
///
/// Any call may throw Error. The run is then over: every peer is told why, and later calls throw the same.
class Rti {
 public:
  /// Joins the federation, and returns when all have.
  explicit Rti(Config config, Hooks hooks = {});
  Rti(Config config, Hooks hooks, std::unique_ptr<Transport> transport);
  /// Leaves after finish(). Before it, unless leave() was called, aborts the run.
  ~Rti();
  Rti(const Rti&) = delete;
  Rti& operator=(const Rti&) = delete;

  // Collectives: before start() or after finish(), all federates make the same calls in the same order.

  /// Federate 0 gets everyone's blob, by rank. The others get nothing.
  std::vector<Bytes> gather(ByteView blob);
  /// Everyone gets the blob of federate 0.
  Bytes broadcast(ByteView blob);

  /// A link has one publisher and any number of subscribers, which are other federates. `name` is for messages.
  Publication publish(LinkId link, Time lookahead, std::string name = {});
  Subscription subscribe(LinkId link);
  /// For a federate that queues arrivals itself. A grant may then bring later ones too, as after flush_queue(), and in
  /// any order, except that those of one link come sorted or as they were sent.
  void accept_unsorted();
  /// Collective: connects publishers to subscribers, and sets the time to 0.
  void start();

  /// Room for an update that arrives at `time`, which must be at least now() + the link's lookahead.
  /// The next call must be commit(), with the bytes used; any other call abandons the update.
  std::span<std::byte> reserve(Publication link, Time time, std::size_t most_bytes);
  void commit(std::size_t bytes);
  void update(Publication link, Time time, ByteView bytes);
  /// The quickest way: sends an update, and returns where to write its `bytes` before any other call. Null means that
  /// nothing was sent, and that this one needs update(), as do the first and last of a batch and any that is wrong.
  std::byte* try_update(Publication link, Time time, std::size_t bytes) noexcept;

  /// Blocks until a window is safe. It begins at the earlier of `next_event` and the first arrival, and that
  /// becomes now(). Reflect its arrivals, and run every event before its end. Nothing means that the run is over.
  std::optional<Window> next_window(Time next_event);
  /// Where the window ends now. An update on a conditional link brings that forward to when its answer may arrive.
  Time window_end() const;
  /// From now on, and until it is called again: only an arrival that has not been reflected yet can make this federate
  /// act before `time` in a way that sends on a conditional link. Windows then bring arrivals beyond their ends too.
  void stay_quiet_until(Time time);

  /// Asks for the earlier of `next_event` and the first arrival. Follow with tick() or await_grant().
  void next_event_request(Time next_event) { request(next_event, false); }
  /// Asks for exactly `time`, whatever arrives before it. Follow with tick() or await_grant().
  void time_advance_request(Time time) { request(time, true); }

  /// The grant, if it is ready: it becomes now(), and all arrivals up to and including it are to be reflected.
  /// A grant of `never` means that the run is over. After a time advance request it still brings the arrivals
  /// before `stop`.
  std::optional<Time> tick() { return grant_quickly() ? clock_.now : tick_slowly(); }
  /// Ticks until the grant, sleeping when there is nothing to do.
  Time await_grant() { return grant_quickly() ? clock_.now : await_slowly(); }

  /// After a grant, makes every update that has come and is before `stop` due, whatever its time. Together with
  /// next_event_request this is the HLA's FlushQueueRequest.
  void flush_queue();

  /// The next arrival of the window or grant, in (time, link, sequence) order, or null after the last.
  /// All must be taken before the next request. Updates may be sent in between.
  const Reflection* reflect() { return clock_.arrivals_due ? reflect_next() : nullptr; }

  Time now() const { return clock_.now; }

  /// This federate will send and reflect no more. It may come early. Returns when all have finished.
  void finish();
  /// Collective, and the last call: disconnects. Finishes first if the run was started.
  void leave();
  /// Ends the run. Every peer's Error carries exactly `reason`, so it should name this federate.
  /// With `refusal`, that Error is a Refusal.
  void abort(const std::string& reason, bool refusal = false) noexcept;

  const Config& config() const;
  const Statistics& statistics() const;

 private:
  class Federate;

  void request(Time time, bool stepped) {
    if (time < clock_.now || clock_.requested != Clock::no_request) refuse_request(time);
    clock_.requested = time;
    clock_.stepped = stepped;
  }

  bool grant_quickly() {
    // As unsigned, no_request is beyond every limit.
    const auto requested = static_cast<std::uint64_t>(clock_.requested.count());
    if (requested >= static_cast<std::uint64_t>(clock_.fast_limit.count()) || clock_.fast_grants == 0) return false;
    --clock_.fast_grants;
    clock_.now = clock_.requested;
    clock_.requested = Clock::no_request;
    return true;
  }

  void refuse_request(Time time);
  std::optional<Time> tick_slowly();
  Time await_slowly();
  const Reflection* reflect_next();

  Clock clock_;
  std::unique_ptr<Federate> federate_;
};

}  // namespace dsb::rtikit
