#pragma once

#include <span>

#include "kernel/event_store.hpp"

namespace dsb::kernel {

/// The events of one span of time, unsorted: a list of chunks, the newest first, all but that one full.
template <typename Payload>
class Bucket {
 public:
  [[nodiscard]] bool full() const { return next_ == end_; }

  Event<Payload>& append() { return *next_++; }

  /// Fetches the place of the next events.
  [[gnu::always_inline]] void prefetch_end() const {
    // A null address would cost a walk of the page tables.
    const void* const end = next_ != nullptr ? static_cast<const void*>(next_) : this;
    __builtin_prefetch(end, 1);
    __builtin_prefetch(static_cast<const char*>(end) + cache_line_bytes, 1);
  }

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

  [[nodiscard]] std::size_t size() const {
    std::size_t count = 0;
    for_each_chunk([&](auto events) { count += events.size(); });
    return count;
  }

  template <typename Visitor>
  void for_each(Visitor&& visit) const {
    for_each_chunk([&](auto events) {
      for (const Event<Payload>& event : events) visit(event);
    });
  }

  void release(ChunkPool<Payload>& pool) {
    for (Chunk<Payload>* chunk = newest(); chunk != nullptr; chunk = chunk->next) pool.give(chunk);
    *this = {};
  }

  /// A bucket keeps no pointer to its newest chunk, so that four buckets fit in a cache line.
  [[nodiscard]] Chunk<Payload>* newest() const { return end_ == nullptr ? nullptr : Chunk<Payload>::ending_at(end_); }

 private:
  Event<Payload>* next_ = nullptr;
  Event<Payload>* end_ = nullptr;
};

}  // namespace dsb::kernel
