#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "common/event_store.hpp"
#include "common/key_sort.hpp"

namespace dsb::sim {

/// Affects speed only.
struct CalendarShape {
  unsigned width_bits = 16;      ///< A bucket spans 2^width_bits ns; at most 32.
  std::uint32_t buckets = 1024;  ///< A power of two, at least 64.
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
    std::vector<SortKey> scratch;
  };

  Calendar(Workspace& workspace, CalendarShape shape)
      : workspace_(&workspace),
        width_bits_(shape.width_bits),
        mask_(shape.buckets - 1),
        wheel_(shape.buckets),
        occupied_(shape.buckets / 64) {}

  /// Returns the payload, to be filled before the next call.
  Payload& schedule(Time time, Order order, std::uint32_t target) {
    earliest_ = std::min(earliest_, time);
    const std::int64_t number = bucket_of(time);
    if (static_cast<std::uint64_t>(number - open_ - 1) >= mask_) [[unlikely]] {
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

  /// Calls `handle(event)` for every event before `limit`, those that it schedules included.
  template <typename Handler>
  void run_until(Time limit, Handler&& handle) {
    if (earliest_ >= limit) return;
    while (run_open_bucket(limit, handle) && open_next_bucket(limit)) {
    }
    earliest_ = find_earliest();
  }

  /// Lets the wheel turn although nothing was due. Every event before `time` must have run.
  void skip_to(Time time) {
    if (cursor_ == keys_.size() && imminent_.empty()) open_ = std::max(open_, bucket_of(time) - 1);
  }

  /// Calls `visit(event)` for every pending event, in no order.
  template <typename Visitor>
  void for_each(Visitor&& visit) const {
    for (std::size_t key = cursor_; key < keys_.size(); ++key) visit(event_at(keys_[key]));
    for (const Event<Payload>& event : imminent_.events()) visit(event);
    for (const Bucket& bucket : wheel_) for_each_in(bucket, visit);
    for (const Event<Payload>& event : distant_.events()) visit(event);
  }

 private:
  static constexpr std::uint32_t chunk_capacity = Chunk<Payload>::capacity;
  static constexpr std::int64_t no_bucket = never.count();

  /// A list of chunks, the newest first. All but that one are full.
  struct Bucket {
    Chunk<Payload>* newest = nullptr;
    std::uint32_t used = chunk_capacity;
  };

  [[nodiscard]] std::int64_t bucket_of(Time time) const { return time.count() >> width_bits_; }
  [[nodiscard]] std::size_t slot_of(std::int64_t number) const { return static_cast<std::size_t>(number) & mask_; }

  [[nodiscard]] const Event<Payload>& event_at(SortKey key) const {
    return open_chunks_[index_of(key) / chunk_capacity]->events[index_of(key) % chunk_capacity];
  }

  [[gnu::noinline]] Payload& schedule_off_wheel(Time time, Order order, std::uint32_t target) {
    return (bucket_of(time) <= open_ ? imminent_ : distant_).push(time, order, target);
  }

  Event<Payload>& append(std::int64_t number) {
    Bucket& bucket = wheel_[slot_of(number)];
    if (bucket.used == chunk_capacity) [[unlikely]] {
      extend(slot_of(number));
    }
    return bucket.newest->events[bucket.used++];
  }

  [[gnu::noinline]] void extend(std::size_t slot) {
    Chunk<Payload>* chunk = workspace_->chunks.take();
    chunk->next = wheel_[slot].newest;
    wheel_[slot] = {chunk, 0};
    occupied_[slot / 64] |= std::uint64_t{1} << (slot % 64);
  }

  template <typename Visitor>
  static void for_each_in(const Bucket& bucket, Visitor&& visit) {
    std::uint32_t used = bucket.used;
    for (const Chunk<Payload>* chunk = bucket.newest; chunk != nullptr; chunk = chunk->next, used = chunk_capacity) {
      for (std::uint32_t index = 0; index < used; ++index) visit(chunk->events[index]);
    }
  }

  /// Returns whether the bucket is finished.
  template <typename Handler>
  bool run_open_bucket(Time limit, Handler& handle) {
    const std::size_t count = keys_.size();
    std::size_t cursor = cursor_;
    Event<Payload> popped;
    while (cursor < count || !imminent_.empty()) {
      const Event<Payload>* event = cursor < count ? &event_at(keys_[cursor]) : nullptr;
      if (!imminent_.empty() && (event == nullptr || precedes(imminent_.top(), *event))) [[unlikely]] {
        if (imminent_.top().time >= limit) break;
        popped = imminent_.pop();
        event = &popped;
      } else {
        if (event->time >= limit) break;
        ++cursor;
      }
      handle(*event);
    }
    cursor_ = cursor;
    return cursor == count && imminent_.empty();
  }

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
    for (Chunk<Payload>* chunk : open_chunks_) workspace_->chunks.give(chunk);
    open_chunks_.clear();
    keys_.clear();
    cursor_ = 0;
    const std::int64_t number =
        std::min(next_wheel_bucket(), distant_.empty() ? no_bucket : bucket_of(distant_.top().time));
    if (number > bucket_of(limit - Time{1})) return false;
    open_ = number;
    while (!distant_.empty() && bucket_of(distant_.top().time) == number) append(number) = distant_.pop();
    sort_bucket(std::exchange(wheel_[slot_of(number)], {}));
    occupied_[slot_of(number) / 64] &= ~(std::uint64_t{1} << (slot_of(number) % 64));
    return true;
  }

  void sort_bucket(Bucket bucket) {
    for (Chunk<Payload>* chunk = bucket.newest; chunk != nullptr; chunk = chunk->next) open_chunks_.push_back(chunk);
    std::reverse(open_chunks_.begin(), open_chunks_.end());
    keys_.resize((open_chunks_.size() - 1) * chunk_capacity + bucket.used);
    const unsigned to_fraction = 32 - width_bits_;
    for (std::uint32_t index = 0; index < keys_.size(); ++index) {
      const auto time = static_cast<std::uint64_t>(event_at(index).time.count());
      keys_[index] = make_key(static_cast<std::uint32_t>(time << to_fraction), index);
    }
    sort_keys(keys_, workspace_->scratch);
    order_ties();
  }

  void order_ties() {
    const auto tied = [](SortKey a, SortKey b) { return rank_of(a) == rank_of(b); };
    for (auto first = keys_.begin(); (first = std::adjacent_find(first, keys_.end(), tied)) != keys_.end();) {
      const auto last = std::find_if_not(first, keys_.end(), [&](SortKey key) { return tied(key, *first); });
      std::sort(first, last, [&](SortKey a, SortKey b) { return event_at(a).order < event_at(b).order; });
      first = last;
    }
  }

  [[nodiscard]] Time find_earliest() const {
    Time earliest = cursor_ < keys_.size() ? event_at(keys_[cursor_]).time : never;
    if (!imminent_.empty()) earliest = std::min(earliest, imminent_.top().time);
    if (earliest != never) return earliest;
    if (const std::int64_t number = next_wheel_bucket(); number != no_bucket) {
      for_each_in(wheel_[slot_of(number)], [&](const auto& event) { earliest = std::min(earliest, event.time); });
    }
    return distant_.empty() ? earliest : std::min(earliest, distant_.top().time);
  }

  Workspace* workspace_;
  unsigned width_bits_;
  std::uint32_t mask_;
  std::int64_t open_ = -1;  // The wheel holds the `mask_` buckets after this one.
  Time earliest_ = never;
  std::vector<Bucket> wheel_;
  std::vector<std::uint64_t> occupied_;  // One bit for each slot of the wheel.

  std::vector<Chunk<Payload>*> open_chunks_;
  std::vector<SortKey> keys_;  // The open bucket's events, in order.
  std::size_t cursor_ = 0;

  EventHeap<Payload> imminent_;  // Scheduled into the open bucket after it was sorted.
  EventHeap<Payload> distant_;
};

}  // namespace dsb::sim
