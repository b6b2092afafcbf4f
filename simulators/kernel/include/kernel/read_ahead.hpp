#pragma once

#include "kernel/bucket.hpp"
#include "kernel/cache.hpp"

namespace dsb::kernel {

/// Walks the bucket that is to run next, which was written long ago. Each event that runs meanwhile fetches a line of
/// it, which hides the wait for memory. It only guides prefetching, so it may be out of date.
template <typename Payload>
class ReadAhead {
 public:
  static constexpr std::ptrdiff_t lines_per_chunk = sizeof(Chunk<Payload>::events) / cache_line_bytes;

  void expect(const Bucket<Payload>& bucket) {
    upcoming_ = bucket.newest();
    fetched_ = nullptr;
  }

  /// The first line of the next chunk. After the last, it is one of `in_cache`, so that the caller needs no test.
  const char* next_chunk(const Bucket<Payload>& in_cache) {
    if (fetched_ != nullptr) upcoming_ = fetched_->next;
    fetched_ = upcoming_;
    const Chunk<Payload>* const chunk = upcoming_ != nullptr ? upcoming_ : in_cache.newest();
    __builtin_prefetch(static_cast<const void*>(&chunk->next));
    return reinterpret_cast<const char*>(chunk);
  }

 private:
  const Chunk<Payload>* upcoming_ = nullptr;
  const Chunk<Payload>* fetched_ = nullptr;
};

}  // namespace dsb::kernel
