#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/assert.hpp"
#include "kernel/bucket.hpp"

namespace dsb::kernel {

/// The size of a calendar's wheel. It affects speed only.
struct CalendarShape {
  unsigned width_bits = 16;      ///< A bucket spans 2^width_bits ns.
  std::uint32_t buckets = 1024;  ///< A power of two, at least 64.
};

struct NoPrefetch {
  void operator()(const auto& /*event*/) const {}
};

/// Events in (time, order). The near future is a wheel of unsorted buckets, and a bucket is sorted once, when its time
/// comes. That is cheap while most events are scheduled at least a bucket ahead; the others go through a heap, as do
/// those beyond the wheel.
template <typename Payload>
class Calendar {
 public:
  /// What calendars that never run at once can share.
  struct Workspace {
    ChunkPool<Payload> chunks;
    BucketSorter<Payload> sorter;
  };

  Calendar(Workspace& workspace, CalendarShape shape)
      : workspace_(&workspace),
        width_bits_(shape.width_bits),
        mask_(shape.buckets - 1),
        wheel_(shape.buckets),
        occupied_(shape.buckets / 64) {
    DSB_ASSERT(std::has_single_bit(shape.buckets) && shape.buckets >= 64, "a mask finds a slot of the wheel");
  }

  /// Returns the payload, to be filled before the next call.
  [[gnu::always_inline]] Payload& schedule(Time time, Order order, std::uint32_t target) {
    DSB_ASSERT(time >= now_, "no event is scheduled in the past");
    if (time < earliest_) [[unlikely]] {
      earliest_ = time;
    }
    const std::int64_t number = bucket_of(time);
    if (!is_on_wheel(number)) [[unlikely]] {
      return schedule_off_wheel(time, order, target);
    }
    Event<Payload>& event = append(number);
    event.time = time;
    event.order = order;
    event.target = target;
    return event.payload;
  }

  /// The time of the first event, or never. Not to be asked from a handler.
  [[nodiscard]] Time next_time() const { return earliest_; }

  /// Calls `handle(event)` for every event before `limit`, those that it schedules included. Most events are shown to
  /// `prefetch` a little earlier.
  template <typename Handler, typename Prefetcher = NoPrefetch>
  void run_until(Time limit, Handler&& handle, Prefetcher prefetch = {}) {
    if (earliest_ >= limit) return;
    while (run_open_bucket(limit, handle, prefetch) && open_next_bucket(limit)) {
    }
    earliest_ = find_earliest();
  }

  /// From a handler: makes `run_until` return after it. The marker jumps the queue by the way that late events take,
  /// so no other event pays for a test.
  void interrupt() {
    if (imminent_.empty() || imminent_.top().time != interruption) imminent_.push(interruption, Order{}, 0);
  }

  /// Lets the wheel turn although nothing was due. Every event before `time` must have run.
  void skip_to(Time time) {
    DSB_ASSERT(time <= earliest_, "the wheel does not turn past an event");
    if (open_bucket_finished()) open_ = std::max(open_, bucket_of(time) - 1);
  }

  /// Calls `visit(event)` for every pending event, in no order.
  template <typename Visitor>
  void for_each(Visitor&& visit) const {
    for (std::size_t index = cursor_; index < sorted_.size(); ++index) visit(*sorted_[index]);
    for (const Event<Payload>& event : imminent_.events()) visit(event);
    for (const Bucket<Payload>& bucket : wheel_) for_each_in(bucket, visit);
    for (const Event<Payload>& event : distant_.events()) visit(event);
  }

  /// Gives every pending event the target `new_target(event)`, which must not change the order of any two.
  template <typename NewTarget>
  void retarget(NewTarget&& new_target) {
    // The calendar owns the events, and only hands them out as constant.
    for_each([&](const Event<Payload>& event) { const_cast<Event<Payload>&>(event).target = new_target(event); });
  }

 private:
  static constexpr std::ptrdiff_t prefetch_distance = 4;
  static constexpr Time interruption = Time::min();
  static constexpr std::int64_t no_bucket = never.count();

  [[nodiscard]] std::int64_t bucket_of(Time time) const { return time.count() >> width_bits_; }
  [[nodiscard]] std::size_t slot_of(std::int64_t number) const { return static_cast<std::size_t>(number & mask_); }

  /// Tests both ends of the wheel in one comparison: as unsigned, a bucket before it seems very far after it.
  [[nodiscard]] bool is_on_wheel(std::int64_t number) const {
    return static_cast<std::uint64_t>(number - open_ - 1) < static_cast<std::uint64_t>(mask_);
  }

  [[gnu::noinline]] Payload& schedule_off_wheel(Time time, Order order, std::uint32_t target) {
    return (bucket_of(time) <= open_ ? imminent_ : distant_).push(time, order, target);
  }

  [[gnu::always_inline]] Event<Payload>& append(std::int64_t number) {
    Bucket<Payload>& bucket = wheel_[slot_of(number)];
    if (bucket.full()) [[unlikely]] {
      extend(slot_of(number));
    }
    return bucket.append();
  }

  [[gnu::noinline]] void extend(std::size_t slot) {
    wheel_[slot].extend(workspace_->chunks.take());
    occupied_[slot / 64] |= std::uint64_t{1} << (slot % 64);
  }

  template <typename Visitor>
  static void for_each_in(const Bucket<Payload>& bucket, Visitor&& visit) {
    bucket.for_each_chunk([&](auto events) {
      for (const Event<Payload>& event : events) visit(event);
    });
  }

  /// Returns whether to go on to the next bucket. Out of line, its loop has all the registers.
  template <typename Handler, typename Prefetcher>
  [[gnu::noinline]] bool run_open_bucket(Time limit, Handler handle, Prefetcher prefetch) {
    const auto is_due = [limit](const Event<Payload>* event) { return event->time < limit; };
    auto next = sorted_.cbegin() + static_cast<std::ptrdiff_t>(cursor_);
    const auto end = next == sorted_.cend() || is_due(sorted_.back())
                         ? sorted_.cend()
                         : std::partition_point(next, sorted_.cend(), is_due);
    while (true) {
      const Event<Payload>* event = &popped_;
      if (!imminent_.empty() && (next == end ? is_due(&imminent_.top()) : precedes(imminent_.top(), **next)))
          [[unlikely]] {
        pop_imminent();
        if (popped_.time == interruption) {
          cursor_ = static_cast<std::size_t>(next - sorted_.cbegin());
          return false;
        }
      } else if (next != end) {
        if (end - next > prefetch_distance) prefetch(*next[prefetch_distance]);
        event = *next++;
      } else {
        break;
      }
      DSB_ASSERT(event->time >= now_, "events run in the order of time");
      DSB_ASSERT(event->time < limit, "no event runs beyond the grant");
      if constexpr (base::assertions_on) now_ = event->time;
      handle(*event);
    }
    cursor_ = static_cast<std::size_t>(next - sorted_.cbegin());
    return open_bucket_finished();
  }

  [[gnu::noinline]] void pop_imminent() { popped_ = imminent_.pop(); }

  [[nodiscard]] bool open_bucket_finished() const { return cursor_ == sorted_.size() && imminent_.empty(); }

  [[nodiscard]] std::int64_t next_wheel_bucket() const {
    for (std::int64_t number = open_ + 1; number - open_ <= mask_;) {
      const std::size_t slot = slot_of(number);
      const std::uint64_t bits = occupied_[slot / 64] >> (slot % 64);
      if (bits != 0) return number + std::countr_zero(bits);
      number += static_cast<std::int64_t>(64 - slot % 64);
    }
    return no_bucket;
  }

  /// A bucket that starts at or after `limit` stays shut, since earlier events may yet come from outside.
  [[gnu::noinline]] bool open_next_bucket(Time limit) {
    open_bucket_.release(workspace_->chunks);
    const std::int64_t number =
        std::min(next_wheel_bucket(), distant_.empty() ? no_bucket : bucket_of(distant_.top().time));
    if (number > bucket_of(limit - Time{1})) return false;
    open_ = number;
    while (!distant_.empty() && bucket_of(distant_.top().time) == number) append(number) = distant_.pop();
    open_bucket_ = std::exchange(wheel_[slot_of(number)], {});
    workspace_->sorter.sort(open_bucket_, width_bits_, sorted_);
    cursor_ = 0;
    occupied_[slot_of(number) / 64] &= ~(std::uint64_t{1} << (slot_of(number) % 64));
    return true;
  }

  [[nodiscard]] Time find_earliest() const {
    Time earliest = cursor_ < sorted_.size() ? sorted_[cursor_]->time : never;
    if (!imminent_.empty()) earliest = std::min(earliest, imminent_.top().time);
    if (earliest != never) return earliest;
    if (const std::int64_t number = next_wheel_bucket(); number != no_bucket) {
      for_each_in(wheel_[slot_of(number)], [&](const auto& event) { earliest = std::min(earliest, event.time); });
    }
    return distant_.empty() ? earliest : std::min(earliest, distant_.top().time);
  }

  Workspace* workspace_;
  unsigned width_bits_;
  std::int64_t mask_;
  std::int64_t open_ = -1;  // The wheel holds the `mask_` buckets after this one.
  Time earliest_ = never;
  std::vector<Bucket<Payload>> wheel_;
  std::vector<std::uint64_t> occupied_;  // One bit for each slot of the wheel.

  Bucket<Payload> open_bucket_;
  typename BucketSorter<Payload>::Sorted sorted_;
  std::size_t cursor_ = 0;  // The events of `sorted_` before this one have run.
  Event<Payload> popped_{};

  EventHeap<Payload> imminent_;  // Scheduled into the open bucket after it was sorted.
  EventHeap<Payload> distant_;   // Beyond the wheel.

  Time now_{};  // The time of the latest event. Kept only for the assertions.
};

}  // namespace dsb::kernel
