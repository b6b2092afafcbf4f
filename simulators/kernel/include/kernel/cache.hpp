#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace dsb::kernel {

inline constexpr std::size_t cache_line_bytes = 64;

/// Calls `step(0)` to `step(Count - 1)` without a loop.
template <std::size_t Count>
[[gnu::always_inline]] inline void unrolled(auto step) {
  if constexpr (Count > 0) {
    unrolled<Count - 1>(step);
    step(Count - 1);
  }
}

/// Whatever only prefetches must be inlined, or the compiler drops the call as one without effect.
template <typename Object, std::size_t Line = 0>
[[gnu::always_inline]] inline void prefetch_whole(const Object* object) {
  static_assert(alignof(Object) == cache_line_bytes);
  const auto* bytes = reinterpret_cast<const char*>(object);
  __builtin_prefetch(bytes + Line * cache_line_bytes, 1);
  if constexpr ((Line + 1) * cache_line_bytes < sizeof(Object)) prefetch_whole<Object, Line + 1>(object);
}

/// The memory that a group of nodes works on. Fetched in one sweep before the group's turn, it comes many times faster
/// than by a miss at a time.
class WorkingSet {
 public:
  void add(std::span<const std::byte> memory) {
    if (memory.empty()) return;
    bytes_ += memory.size();
    // Nodes add one piece of each of their arrays in turn, so a piece that this one follows is among the last few.
    for (std::span<const std::byte>& piece : std::span(pieces_).last(std::min<std::size_t>(pieces_.size(), 8))) {
      if (piece.data() + piece.size() != memory.data()) continue;
      piece = {piece.data(), piece.size() + memory.size()};
      return;
    }
    pieces_.push_back(memory);
  }

  /// Does nothing if so few events would leave most of it unused.
  [[gnu::always_inline]] void prefetch_for(std::size_t events) const {
    if (2 * events < bytes_ / cache_line_bytes) return;
    for (const std::span<const std::byte> piece : pieces_) {
      for (std::size_t offset = 0; offset < piece.size(); offset += cache_line_bytes)
        __builtin_prefetch(&piece[offset], 1);
    }
  }

 private:
  std::vector<std::span<const std::byte>> pieces_;
  std::size_t bytes_ = 0;
};

}  // namespace dsb::kernel
