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
  Time width{1 << 16};         ///< Of a bucket: from 2 ns to under 2^31.
  std::uint32_t slots = 1024;  ///< A power of two, at least 64.
  /// With several, no event may schedule one for another lane less than `width` ahead.
  std::uint32_t lanes = 1;
};

/// The near future of a calendar. Time is cut into numbered spans, which take the slots in turn, and a slot has a
/// bucket for each lane.
template <typename Payload>
class Wheel {
 public:
  static constexpr std::int64_t no_span = never.count();

  Wheel(ChunkPool<Payload>& chunks, CalendarShape shape)
      : spans_per_ns_(~std::uint64_t{0} / static_cast<std::uint64_t>(shape.width.count()) + 1),
        mask_(shape.slots - 1),
        lanes_(shape.lanes),
        chunks_(&chunks),
        words_per_slot_(shape.lanes == 1 ? 0 : (shape.lanes + 63) / 64),
        occupied_slots_(shape.slots / 64),
        occupied_lanes_(shape.slots * words_per_slot_) {
    DSB_ASSERT(std::has_single_bit(shape.slots) && shape.slots >= 64, "a mask finds a slot of the wheel");
    reserve_on_huge_pages(buckets_, shape.slots * lanes_);
    buckets_.resize(shape.slots * lanes_);
  }

  [[nodiscard]] std::int64_t slots() const { return mask_ + 1; }
  [[nodiscard]] bool has_lanes() const { return lanes_ > 1; }

  /// A division by the width, as a multiplication. Its rounding leaves a rare span 1 ns short, and none longer.
  [[nodiscard]] std::int64_t span_of(Time time) const {
    return static_cast<std::int64_t>(Wide{static_cast<std::uint64_t>(time.count())} * spans_per_ns_ >> 64U);
  }

  [[nodiscard]] Time start_of(std::int64_t span) const {
    const Wide start = ((Wide{static_cast<std::uint64_t>(span)} << 64U) + spans_per_ns_ - 1) / spans_per_ns_;
    return start >= static_cast<Wide>(never.count()) ? never : Time{static_cast<std::int64_t>(start)};
  }

  [[gnu::always_inline]] Event<Payload>& append(std::int64_t span, std::uint32_t lane) {
    Bucket<Payload>& bucket = buckets_[slot_of(span) * lanes_ + lane];
    if (bucket.full()) [[unlikely]] {
      extend(bucket, slot_of(span), lane);
    }
    Event<Payload>& event = bucket.append();
    // The rest of the chunk may have left the cache since it was taken.
    __builtin_prefetch(reinterpret_cast<const char*>(&event) + 2 * cache_line_bytes, 1);
    return event;
  }

  /// The first span with events in one turn from `first`, or `no_span`.
  [[nodiscard]] std::int64_t next_occupied(std::int64_t first) const {
    for (std::int64_t span = first; span - first <= mask_;) {
      const std::size_t slot = slot_of(span);
      const std::uint64_t bits = occupied_slots_[slot / 64] >> (slot % 64);
      if (bits != 0) return span + std::countr_zero(bits);
      span += static_cast<std::int64_t>(64 - slot % 64);
    }
    return no_span;
  }

  [[nodiscard]] const Bucket<Payload>& at(std::int64_t span, std::uint32_t lane) const {
    return buckets_[slot_of(span) * lanes_ + lane];
  }

  /// Once each of a span's buckets has been taken, or will be before anything is added to it, `vacate` the span.
  Bucket<Payload> take(std::int64_t span, std::uint32_t lane) {
    return std::exchange(buckets_[slot_of(span) * lanes_ + lane], {});
  }

  /// Adds the lanes that had events to `lanes`, in their order.
  void vacate(std::int64_t first, std::int64_t last, std::vector<std::uint32_t>& lanes) {
    for (std::size_t word = 0; word < words_per_slot_; ++word) {
      std::uint64_t bits = std::exchange(occupied_lanes_[slot_of(first) * words_per_slot_ + word], 0);
      bits |= std::exchange(occupied_lanes_[slot_of(last) * words_per_slot_ + word], 0);
      for (; bits != 0; bits &= bits - 1)
        lanes.push_back(static_cast<std::uint32_t>(64 * word + std::countr_zero(bits)));
    }
    vacate(first);
    vacate(last);
  }

  void vacate(std::int64_t span) { occupied_slots_[slot_of(span) / 64] &= ~(std::uint64_t{1} << (slot_of(span) % 64)); }

  template <typename Visitor>
  void for_each(Visitor&& visit) const {
    for (const Bucket<Payload>& bucket : buckets_) bucket.for_each(visit);
  }

 private:
  __extension__ using Wide = unsigned __int128;

  [[nodiscard]] std::size_t slot_of(std::int64_t span) const { return static_cast<std::size_t>(span & mask_); }

  [[gnu::noinline]] void extend(Bucket<Payload>& bucket, std::size_t slot, std::uint32_t lane) {
    bucket.extend(chunks_->take());
    occupied_slots_[slot / 64] |= std::uint64_t{1} << (slot % 64);
    if (has_lanes()) occupied_lanes_[slot * words_per_slot_ + lane / 64] |= std::uint64_t{1} << (lane % 64);
  }

  std::uint64_t spans_per_ns_;  // In units of 2^-64, rounded up.
  std::int64_t mask_;
  std::size_t lanes_;
  std::vector<Bucket<Payload>> buckets_;
  ChunkPool<Payload>* chunks_;
  std::size_t words_per_slot_;
  std::vector<std::uint64_t> occupied_slots_;  // These two have a bit for each.
  std::vector<std::uint64_t> occupied_lanes_;
};

}  // namespace dsb::kernel
