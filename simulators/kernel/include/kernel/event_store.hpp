#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

#include "kernel/event.hpp"
#include "kernel/huge_pages.hpp"

/// The two containers that a calendar keeps its events in.
namespace dsb::kernel {

template <typename Payload>
class EventHeap {
 public:
  [[nodiscard]] bool empty() const { return events_.empty(); }
  [[nodiscard]] const Event<Payload>& top() const { return events_.front(); }
  [[nodiscard]] const std::vector<Event<Payload>>& events() const { return events_; }

  /// Returns the payload's place, for the caller to fill; std::push_heap would not tell it.
  Payload& push(Time time, Order order, std::uint32_t target) {
    const Event<Payload> event{time, order, target, {}};
    std::size_t hole = events_.size();
    events_.emplace_back();
    for (; hole > 0 && precedes(event, events_[(hole - 1) / 2]); hole = (hole - 1) / 2) {
      events_[hole] = events_[(hole - 1) / 2];
    }
    events_[hole] = event;
    return events_[hole].payload;
  }

  Event<Payload> pop() {
    std::pop_heap(events_.begin(), events_.end(), [](const auto& a, const auto& b) { return precedes(b, a); });
    const Event<Payload> event = events_.back();
    events_.pop_back();
    return event;
  }

 private:
  std::vector<Event<Payload>> events_;
};

template <typename Payload>
struct alignas(64) Chunk {
  static constexpr std::uint32_t capacity = 16;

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
