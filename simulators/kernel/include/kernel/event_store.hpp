#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

#include "kernel/cache.hpp"
#include "kernel/event.hpp"
#include "kernel/huge_pages.hpp"

/// The two containers that a calendar keeps its events in.
namespace dsb::kernel {

template <typename Payload>
class EventHeap {
 public:
  struct Entry {
    Event<Payload> event;
    std::uint32_t lane;
  };

  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] const Event<Payload>& top() const { return entries_.front().event; }
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

  /// Returns the payload's place, for the caller to fill; std::push_heap would not tell it.
  Payload& push(Time time, Order order, std::uint32_t target, std::uint32_t lane) {
    const Entry entry{{time, order, target, {}}, lane};
    std::size_t hole = entries_.size();
    entries_.emplace_back();
    for (; hole > 0 && precedes(entry.event, entries_[(hole - 1) / 2].event); hole = (hole - 1) / 2) {
      entries_[hole] = entries_[(hole - 1) / 2];
    }
    entries_[hole] = entry;
    return entries_[hole].event.payload;
  }

  Entry pop() {
    std::ranges::pop_heap(entries_, [](const Entry& a, const Entry& b) { return precedes(b.event, a.event); });
    const Entry entry = entries_.back();
    entries_.pop_back();
    return entry;
  }

 private:
  std::vector<Entry> entries_;
};

template <typename Payload>
struct alignas(cache_line_bytes) Chunk {
  static constexpr std::uint32_t capacity = 32;

  /// The chunk whose events end at `end`. They are its first member, so the first of them has the chunk's address.
  static Chunk* ending_at(Event<Payload>* end) {
    static_assert(std::is_standard_layout_v<Chunk> && offsetof(Chunk, events) == 0);
    static_assert(sizeof(events) == capacity * sizeof(Event<Payload>));
    return reinterpret_cast<Chunk*>(end - capacity);
  }

  std::array<Event<Payload>, capacity> events;
  Chunk* next;
};

/// Hands out the chunk that was freed last, which is the one most likely to be in cache.
template <typename Payload>
class ChunkPool {
  static_assert(std::is_trivially_copyable_v<Payload>);

 public:
  Chunk<Payload>* take() {
    if (free_.empty()) grow();
    Chunk<Payload>* chunk = free_.back();
    free_.pop_back();
    return chunk;
  }

  void give(Chunk<Payload>* chunk) { free_.push_back(chunk); }

 private:
  struct alignas(huge_page_bytes) Slab {
    std::array<Chunk<Payload>, huge_page_bytes / sizeof(Chunk<Payload>)> chunks;
  };

  [[gnu::noinline]] void grow() {
    Slab& slab = *slabs_.emplace_back(std::make_unique_for_overwrite<Slab>());
    advise_huge_pages(&slab, sizeof slab);
    for (auto chunk = slab.chunks.rbegin(); chunk != slab.chunks.rend(); ++chunk) give(&*chunk);
  }

  std::vector<Chunk<Payload>*> free_;
  std::vector<std::unique_ptr<Slab>> slabs_;
};

}  // namespace dsb::kernel
