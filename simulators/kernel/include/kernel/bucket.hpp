#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "kernel/event_store.hpp"

namespace dsb::kernel {

/// The events of one span of time, unsorted: a list of chunks, the newest first, all but that one full.
template <typename Payload>
class Bucket {
 public:
  [[nodiscard]] bool full() const { return next_ == end_; }

  Event<Payload>& append() { return *next_++; }

  void extend(Chunk<Payload>* chunk) {
    chunk->next = newest();
    next_ = chunk->events.data();
    end_ = next_ + Chunk<Payload>::capacity;
  }

  /// Calls `visit(span)` with the events of each chunk.
  template <typename Visitor>
  void for_each_chunk(Visitor&& visit) const {
    for (const Chunk<Payload>*first = newest(), *chunk = first; chunk != nullptr; chunk = chunk->next) {
      const Event<Payload>* events = chunk->events.data();
      visit(std::span(events, chunk == first ? next_ : events + Chunk<Payload>::capacity));
    }
  }

  void release(ChunkPool<Payload>& pool) {
    for (Chunk<Payload>* chunk = newest(); chunk != nullptr; chunk = chunk->next) pool.give(chunk);
    *this = {};
  }

 private:
  /// A bucket keeps no pointer to its newest chunk, so that four buckets fit in a cache line.
  [[nodiscard]] Chunk<Payload>* newest() const { return end_ == nullptr ? nullptr : Chunk<Payload>::ending_at(end_); }

  Event<Payload>* next_ = nullptr;
  Event<Payload>* end_ = nullptr;
};

/// Puts a bucket's events in order, without moving them.
template <typename Payload>
class BucketSorter {
 public:
  using Sorted = std::vector<const Event<Payload>*>;

  /// The events' times differ only in their low `width_bits`.
  void sort(const Bucket<Payload>& bucket, unsigned width_bits, Sorted& sorted) {
    std::size_t count = 0;
    bucket.for_each_chunk([&](auto events) { count += events.size(); });
    sorted.resize(count);
    if (count <= Chunk<Payload>::capacity) {
      bucket.for_each_chunk([&](auto events) {
        for (std::size_t index = 0; index < count; ++index) sorted[index] = &events[index];
      });
    } else {
      // Enough digits that few events share both, which leaves the insertion sort little to do.
      const unsigned digit_bits = std::min<unsigned>({max_digit_bits, width_bits / 2, bit_count(count) - 1});
      radix_sort(bucket, width_bits - 2 * digit_bits, digit_bits, sorted);
    }
    if (!insertion_sort(sorted, 128 + 8 * count)) {
      std::sort(sorted.begin(), sorted.end(), [](const auto* a, const auto* b) { return precedes(*a, *b); });
    }
  }

 private:
  static constexpr unsigned max_digit_bits = 9;

  static unsigned bit_count(std::size_t value) { return static_cast<unsigned>(std::bit_width(value)); }

  /// By the two digits of the time above `shift`. Unlike comparisons, this mispredicts no branches.
  void radix_sort(const Bucket<Payload>& bucket, unsigned shift, unsigned digit_bits, Sorted& sorted) {
    const std::size_t digits = std::size_t{1} << digit_bits;
    const auto digit = [digits](const Event<Payload>& event, unsigned place) {
      return static_cast<std::size_t>(event.time.count() >> place) & (digits - 1);
    };
    const unsigned high_shift = shift + digit_bits;
    std::fill_n(places_.begin(), digits, Places{});
    bucket.for_each_chunk([&](auto events) {
      for (const Event<Payload>& event : events) {
        ++places_[digit(event, shift)].low;
        ++places_[digit(event, high_shift)].high;
      }
    });
    Places total{};
    for (Places& place : std::span(places_).first(digits)) {
      total = {total.low + place.low, total.high + place.high};
      place = total;
    }
    // Each digit's place is now its end, so both passes fill backwards.
    if (scratch_.size() < sorted.size()) scratch_.resize(sorted.size());
    const Event<Payload>** const by_low = scratch_.data();
    const Event<Payload>** const by_both = sorted.data();
    bucket.for_each_chunk([&](auto events) {
      for (auto event = events.rbegin(); event != events.rend(); ++event) {
        by_low[--places_[digit(*event, shift)].low] = &*event;
      }
    });
    for (std::size_t index = sorted.size(); index-- > 0;) {
      by_both[--places_[digit(*by_low[index], high_shift)].high] = by_low[index];
    }
  }

  /// Gives up, returning false, after `budget` moves.
  static bool insertion_sort(std::span<const Event<Payload>*> events, std::size_t budget) {
    Time latest = Time::min();
    for (std::size_t next = 0; next < events.size(); ++next) {
      const Event<Payload>* event = events[next];
      if (event->time > latest) [[likely]] {
        latest = event->time;
        continue;
      }
      std::size_t hole = next;
      for (; hole > 0 && precedes(*event, *events[hole - 1]); --hole) events[hole] = events[hole - 1];
      events[hole] = event;
      if (next - hole > budget) return false;
      budget -= next - hole;
    }
    return true;
  }

  struct Places {
    std::uint32_t low;
    std::uint32_t high;
  };

  std::array<Places, std::size_t{1} << max_digit_bits> places_{};
  Sorted scratch_;
};

}  // namespace dsb::kernel
