#pragma once

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <utility>
#include <vector>

#include "base/assert.hpp"
#include "kernel/bucket_sorter.hpp"
#include "kernel/read_ahead.hpp"
#include "kernel/wheel.hpp"

namespace dsb::kernel {

/// What an engine may do ahead of its events. This one does nothing.
struct NoPrefetch {
  /// Sees a bucket before it is sorted, and may give an event another target that has the same effect. True if its
  /// events need only be in order for each target, and schedule none less than a bucket's width ahead.
  [[nodiscard]] bool on_opening(const auto& /*bucket*/) const { return false; }
  /// If so, it is shown the first event of most targets before any runs.
  void prefetch_for_target(const auto& /*event*/) const {}
  /// Otherwise it is shown most events just before they run.
  void operator()(const auto& /*event*/) const {}
};

/// Events in (time, order). The near future is a wheel of unsorted buckets, and a bucket is sorted once, when its time
/// comes. That is cheap while most events are scheduled at least a bucket ahead; the others go through a heap, as do
/// those beyond the wheel.
///
/// A calendar may have lanes, such as one for each switch, which take turns to run for a bucket's width. Events are
/// then in order within each lane. A lane's state stays in cache for its turn, and its events are few to sort.
template <typename Payload>
class Calendar {
 public:
  /// What calendars that never run at once can share.
  struct Workspace {
    ChunkPool<Payload> chunks;
    BucketSorter<Payload> sorter;
  };

  Calendar(Workspace& workspace, CalendarShape shape)
      : wheel_(workspace.chunks, shape), workspace_(&workspace), width_(shape.width), working_sets_(shape.lanes) {
    turn_to(Time{0});
  }

  /// Returns the payload, to be filled before the next call.
  [[gnu::always_inline]] Payload& schedule(Time time, Order order, std::uint32_t target, std::uint32_t lane = 0) {
    DSB_ASSERT(time >= now_, "no event is scheduled in the past");
    if (time < earliest_) [[unlikely]] {
      earliest_ = time;
    }
    if (!is_on_wheel(time)) [[unlikely]] {
      return schedule_off_wheel(time, order, target, lane);
    }
    Event<Payload>& event = wheel_.append(wheel_.span_of(time), lane);
    event.time = time;
    event.order = order;
    event.target = target;
    return event.payload;
  }

  /// Fetches where events will go that are scheduled for a bucket's width from `time`.
  [[gnu::always_inline]] void prefetch_places(Time time, std::uint32_t lane) const {
    const std::int64_t span = wheel_.span_of(time);
    wheel_.at(span, lane).prefetch_end();
    wheel_.at(span + 1, lane).prefetch_end();
  }

  WorkingSet& working_set(std::uint32_t lane) { return working_sets_[lane]; }

  /// The time of the first event, or never. With lanes it may be up to a bucket's width earlier, though not before the
  /// last limit. Not to be asked from a handler.
  [[nodiscard]] Time next_time() const { return earliest_; }

  /// Calls `handle(event)` for every event before `limit`, those that it schedules included.
  template <typename Handler, typename Prefetcher = NoPrefetch>
  void run_until(Time limit, Handler&& handle, Prefetcher prefetch = {}) {
    if (earliest_ >= limit) return;
    if (wheel_.has_lanes()) {
      while (earliest_ < limit) run_lanes(limit, handle, prefetch);
      return;
    }
    while (run_open_bucket(limit, handle, prefetch) && open_next_bucket(limit)) {
      std::ignore = prefetch.on_opening(open_bucket_);
      sort_open_bucket(wheel_from_ - width_, wheel_from_, false);
    }
    earliest_ = find_earliest();
  }

  /// From a handler: makes `run_until` return after it. The marker jumps the queue by the way that late events take,
  /// so no other event pays for a test.
  void interrupt() {
    DSB_ASSERT(!wheel_.has_lanes(), "no lane has run ahead of an interruption");
    if (first_imminent_ != interruption) push_imminent(interruption, Order{}, 0);
  }

  /// Lets the wheel turn although nothing was due. Every event before `time` must have run.
  void skip_to(Time time) {
    DSB_ASSERT(time <= earliest_, "the wheel does not turn past an event");
    if (open_bucket_finished() && time - wheel_from_ >= width_) turn_to(wheel_.start_of(wheel_.span_of(time)));
  }

  /// Calls `visit(event)` for every pending event, in no order.
  template <typename Visitor>
  void for_each(Visitor&& visit) const {
    for (const Event<Payload>* event : due_) visit(*event);
    for (const auto& entry : imminent_.entries()) visit(entry.event);
    wheel_.for_each(visit);
    for (const auto& entry : distant_.entries()) visit(entry.event);
  }

  /// Gives every pending event the target `new_target(event)`, which must not change the order of any two.
  template <typename NewTarget>
  void retarget(NewTarget&& new_target) {
    // The calendar owns the events, and only hands them out as constant.
    for_each([&](const Event<Payload>& event) { const_cast<Event<Payload>&>(event).target = new_target(event); });
  }

 private:
  static constexpr std::size_t prefetch_distance = 4;
  static constexpr std::ptrdiff_t lines_per_chunk = ReadAhead<Payload>::lines_per_chunk;
  static constexpr Time interruption = Time::min();
  static constexpr Event<Payload> padding{};

  /// Tests both ends of the wheel in one comparison: as unsigned, a time before it seems very far after it.
  [[nodiscard]] bool is_on_wheel(Time time) const {
    return static_cast<std::uint64_t>((time - wheel_from_).count()) < static_cast<std::uint64_t>(reach_.count());
  }

  void turn_to(Time from) {
    wheel_from_ = from;
    // Short of a whole turn by the span that `from` lies in, and by those that rounding has made shorter.
    reach_ = std::min((wheel_.slots() - 3) * width_, never - from);
  }

  [[gnu::noinline]] Payload& schedule_off_wheel(Time time, Order order, std::uint32_t target, std::uint32_t lane) {
    if (time >= wheel_from_) return distant_.push(time, order, target, lane);
    DSB_ASSERT(lane == running_lane_, "lanes are at least a bucket's width apart");
    return push_imminent(time, order, target);
  }

  Payload& push_imminent(Time time, Order order, std::uint32_t target) {
    first_imminent_ = std::min(first_imminent_, time);
    return imminent_.push(time, order, target, 0);
  }

  [[gnu::noinline]] void pop_imminent() {
    popped_ = imminent_.pop().event;
    first_imminent_ = imminent_.empty() ? never : imminent_.top().time;
  }

  /// Returns whether to go on to the next bucket. Out of line, its loop has all the registers.
  template <typename Handler, typename Prefetcher>
  [[gnu::noinline]] bool run_open_bucket(Time limit, Handler handle, Prefetcher prefetch) {
    const auto is_due = [limit](const Event<Payload>* event) { return event->time < limit; };
    const Event<Payload>** next = due_.data();
    const Event<Payload>** const last = next + due_.size();
    const Event<Payload>** const end = wheel_from_ <= limit ? last : std::partition_point(next, last, is_due);
    const Event<Payload>** pause = next;
    const char* line_to_fetch = nullptr;
    while (true) {
      const Event<Payload>* event = *next;
      if (next != pause && (event->time < first_imminent_ || precedes(*event, imminent_.top()))) [[likely]] {
        prefetch(*next[prefetch_distance]);
        __builtin_prefetch(line_to_fetch);
        line_to_fetch += cache_line_bytes;
        ++next;
      } else if (next == pause && next != end) {
        pause += std::min(end - next, lines_per_chunk);
        line_to_fetch = read_ahead_.next_chunk(open_bucket_);
        continue;
      } else {
        due_ = {next, last};
        if (first_imminent_ >= limit) return open_bucket_finished();
        pop_imminent();
        if (popped_.time == interruption) return false;
        event = &popped_;
      }
      DSB_ASSERT(event->time >= now_, "events run in the order of time");
      DSB_ASSERT(event->time < limit, "no event runs beyond the grant");
      if constexpr (base::assertions_on) now_ = event->time;
      handle(*event);
    }
  }

  /// Runs the whole of the open bucket, one target after another.
  template <typename Handler, typename Prefetcher>
  [[gnu::noinline]] void run_by_target(Handler handle, Prefetcher prefetch) {
    for (const Event<Payload>* first : workspace_->sorter.firsts_of_targets()) prefetch.prefetch_for_target(*first);
    const Event<Payload>** next = due_.data();
    for (const Event<Payload>** const end = next + due_.size(); next != end;) {
      const char* line_to_fetch = read_ahead_.next_chunk(open_bucket_);
      for (const auto* const pause = next + std::min(end - next, lines_per_chunk); next != pause; ++next) {
        __builtin_prefetch(line_to_fetch);
        line_to_fetch += cache_line_bytes;
        handle(**next);
      }
    }
    due_ = {next, next};
    DSB_ASSERT(imminent_.empty(), "events that run by target schedule none for the same turn");
  }

  [[nodiscard]] bool open_bucket_finished() const { return due_.empty() && imminent_.empty(); }

  [[nodiscard]] std::int64_t next_span() const {
    const std::int64_t on_wheel = wheel_.next_occupied(wheel_.span_of(wheel_from_));
    if (distant_.empty() || distant_.top().time == never) return on_wheel;
    return std::min(on_wheel, wheel_.span_of(distant_.top().time));
  }

  void fetch_distant_before(Time end) {
    while (!distant_.empty() && distant_.top().time < end) {
      const auto [event, lane] = distant_.pop();
      wheel_.append(wheel_.span_of(event.time), lane) = event;
    }
  }

  /// The sorted events are followed by some that never run, so that looking ahead needs no test for the end.
  void sort_open_bucket(Time begin, Time end, bool by_target) {
    const std::size_t count = open_bucket_.size();
    if (sorted_.size() <= count + prefetch_distance) sorted_.resize(count + prefetch_distance + 1);
    std::fill_n(&sorted_[count], prefetch_distance + 1, &padding);
    due_ = std::span(sorted_).first(count);
    if (by_target) {
      workspace_->sorter.sort_by_target(open_bucket_, begin, end - begin, due_);
    } else {
      workspace_->sorter.sort(open_bucket_, begin, end - begin, due_);
    }
  }

  /// A bucket that starts at or after `limit` stays shut, since earlier events may yet come from outside.
  [[gnu::noinline]] bool open_next_bucket(Time limit) {
    open_bucket_.release(workspace_->chunks);
    const std::int64_t span = next_span();
    if (span > wheel_.span_of(limit - Time{1}) || wheel_from_ == never) return false;
    const Time end = wheel_.start_of(span + 1);
    fetch_distant_before(end);
    turn_to(end);
    wheel_.vacate(span);
    open_bucket_ = wheel_.take(span, 0);
    read_ahead_.expect(wheel_.at(span + 1, 0));
    return true;
  }

  [[nodiscard]] Time find_earliest() const {
    Time earliest = std::min(due_.empty() ? never : due_.front()->time, first_imminent_);
    if (earliest != never) return earliest;
    if (const std::int64_t span = wheel_.next_occupied(wheel_.span_of(wheel_from_)); span != wheel_.no_span) {
      wheel_.at(span, 0).for_each([&](const auto& event) { earliest = std::min(earliest, event.time); });
    }
    return distant_.empty() ? earliest : std::min(earliest, distant_.top().time);
  }

  /// Gives each lane one turn. That is one span if the limit allows, since a bucket that is not all due must be sifted.
  template <typename Handler, typename Prefetcher>
  void run_lanes(Time limit, Handler& handle, Prefetcher prefetch) {
    const Time begin = earliest_;
    const std::int64_t first = wheel_.span_of(begin);
    const Time boundary = wheel_.start_of(first + 1);
    const Time end = limit - begin <= width_ ? limit : boundary;
    const std::int64_t last = end > boundary ? first + 1 : first;
    fetch_distant_before(end);
    turn_to(end);
    due_lanes_.clear();
    wheel_.vacate(first, last, due_lanes_);
    for (std::size_t turn = 0; turn < due_lanes_.size(); ++turn) {
      running_lane_ = due_lanes_[turn];
      if (end >= boundary) open_bucket_ = wheel_.take(first, running_lane_);
      if (end != boundary) sift(last, end);
      const bool by_target = prefetch.on_opening(open_bucket_);
      sort_open_bucket(begin, end, by_target);
      if (turn + 1 < due_lanes_.size()) {
        read_ahead_.expect(wheel_.at(first, due_lanes_[turn + 1]));
        working_sets_[due_lanes_[turn + 1]].prefetch_for(due_.size());
      }
      if constexpr (base::assertions_on) now_ = begin;
      if (by_target) {
        run_by_target(handle, prefetch);
      } else {
        run_open_bucket(end, handle, prefetch);
      }
      open_bucket_.release(workspace_->chunks);
    }
    const std::int64_t span = next_span();
    earliest_ = span == wheel_.no_span ? never : std::max(end, wheel_.start_of(span));
  }

  /// Moves the running lane's events before `end` from a span to the open bucket.
  [[gnu::noinline]] void sift(std::int64_t span, Time end) {
    Bucket<Payload> mixed = wheel_.take(span, running_lane_);
    mixed.for_each([&](const Event<Payload>& event) {
      if (event.time >= end) {
        wheel_.append(span, running_lane_) = event;
      } else {
        if (open_bucket_.full()) open_bucket_.extend(workspace_->chunks.take());
        open_bucket_.append() = event;
      }
    });
    mixed.release(workspace_->chunks);
  }

  Time earliest_ = never;
  Time wheel_from_{};  // Earlier events are in the open bucket, or imminent.
  Time reach_{};
  Wheel<Payload> wheel_;
  Workspace* workspace_;
  Time width_;
  std::vector<WorkingSet> working_sets_;  // Of each lane.

  Bucket<Payload> open_bucket_;
  std::vector<const Event<Payload>*> sorted_ = std::vector(prefetch_distance + 1, &padding);
  std::span<const Event<Payload>*> due_{sorted_.data(), std::size_t{0}};  // Those of `sorted_` that have yet to run.
  std::vector<std::uint32_t> due_lanes_;
  std::uint32_t running_lane_ = 0;
  ReadAhead<Payload> read_ahead_;

  EventHeap<Payload> imminent_;  // Scheduled into the open bucket after it was sorted.
  Time first_imminent_ = never;
  Event<Payload> popped_{};
  EventHeap<Payload> distant_;  // Beyond the wheel.

  Time now_{};  // The time of the latest event. Kept only for the assertions.
};

/// Where a node's events go.
template <typename Payload>
struct Lane {
  Calendar<Payload>* calendar = nullptr;
  std::uint32_t index = 0;

  [[gnu::always_inline]] Payload& schedule(Time time, Order order, std::uint32_t target) const {
    return calendar->schedule(time, order, target, index);
  }

  [[nodiscard]] WorkingSet& working_set() const { return calendar->working_set(index); }
};

}  // namespace dsb::kernel
