#pragma once

#include <optional>
#include <random>

#include "core/inbox.hpp"
#include "core/messenger.hpp"
#include "core/pacing.hpp"
#include "core/publisher.hpp"
#include "core/unsorted_inbox.hpp"
#include "sync/recording.hpp"
#include "sync/synchroniser.hpp"

namespace dsb::rtikit {

/// A federate from start() to finish(): it grants requests and distributes updates.
class Run {
 public:
  Run(const Config& config, const Declarations& declarations, LinkPlan plan, Messenger& messenger,
      Statistics& statistics, Clock& clock);

  /// The federates that this one exchanges frames with.
  std::vector<Rank> peers() const;

  std::span<std::byte> reserve(Publication link, Time time, std::size_t most_bytes) {
    return publisher_.reserve(link, clock_.now, time, most_bytes);
  }
  std::byte* try_update(Publication link, Time time, std::size_t bytes) {
    return publisher_.try_update(link, clock_.now, time, bytes);
  }
  void commit(std::size_t bytes) {
    if (conditional_) expect_answers();
    if (publisher_.commit(bytes)) send_full_batches();
  }

  /// These grant the clock's pending request. When `windowed`, window_end() then says how far the grant reaches.
  bool try_grant();
  void await_grant(bool windowed);
  Time window_end() const { return window_end_; }
  void stay_quiet_until(Time time) { quiet_until_ = time; }

  void flush_queue();
  const Reflection* reflect();

  /// Tells subscribers that nothing more comes, and waits to hear the same from publishers.
  void finish();
  bool finished() const { return finished_; }

  void on_frame(Rank peer, const Frame& frame);
  void on_stalled() { stalled_ = true; }
  void serve();

 private:
  void prepare_request(bool windowed);
  AdvanceRequest current_request(bool windowed) const;
  bool grant(bool windowed);
  Time first_arrival() const { return std::min(inbox_.earliest(), unsorted_.earliest()); }
  std::size_t held_bytes() const { return inbox_.held_bytes() + unsorted_.held_bytes(); }
  void discard_arrivals() { statistics_.undelivered += inbox_.clear() + unsorted_.clear(); }
  void set_fast_limit();
  void expect_answers();
  void receive();
  void send_full_batches();
  void on_batch(Rank peer, const Frame& frame);
  /// Returns the earliest time among the records.
  Time keep_sorted(Rank peer, ByteView records);
  void sleep_at_random();

  const Config& config_;
  const Declarations& declarations_;
  LinkPlan plan_;
  Messenger& messenger_;
  Statistics& statistics_;
  Clock& clock_;

  Publisher publisher_;
  Inbox inbox_;
  UnsortedInbox unsorted_;  ///< A run uses only one of the two.
  Pacing pacing_;
  Reduction reduction_;
  std::unique_ptr<Synchroniser> synchroniser_;
  std::optional<std::vector<RecordedArrival>> recording_;
  std::vector<bool> closed_;  ///< By rank.
  std::minstd_rand jitter_;

  bool conditional_ = plan_.has_conditional_channel();
  /// Conditional promises and recordings are about single arrivals.
  bool sorts_ =
      !declarations_.accepts_unsorted || conditional_ || !config_.recording.empty() || config_.sync == SyncKind::ideal;
  std::optional<Time> quiet_until_;
  Time window_end_{0};
  Time reflect_before_{0};
  Reflection reflection_{};
  bool stalled_ = false;
  bool finished_ = false;
};

}  // namespace dsb::rtikit
