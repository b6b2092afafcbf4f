#pragma once

#include <algorithm>
#include <atomic>
#include <type_traits>

#include "rtikit/types.hpp"

namespace dsb::rtikit {

/// The shared part of a ring of bytes with one writer and one reader. All zeros is an empty ring.
///
/// A side that is about to sleep sets its flag and then looks at the ring again; the other side moves its count and
/// then looks at the flag. Both are sequentially consistent, so one of them always sees the other.
///
/// The writer starts again at the front of a ring that it finds empty. A reader that keeps up then shares a few pages
/// with it, which stay in cache, and the others are never touched.
struct RingState {
  // Two cache lines apart, since processors fetch them in pairs.
  alignas(128) std::atomic<std::uint64_t> written;
  std::atomic<std::uint64_t> front;  ///< The count of a byte at the front. It changes only while the ring is empty.
  alignas(128) std::atomic<std::uint64_t> read;
  alignas(128) std::atomic<bool> reader_asleep;
  std::atomic<bool> writer_asleep;
  std::atomic<int> writer_processor;  ///< The writer's last processor plus 1, or 0. It is only a hint.
};
// A RingState is zeroed shared memory, cast to this type in two processes, so it can hold no lock and no pointer.
static_assert(std::is_standard_layout_v<RingState> && std::is_trivially_destructible_v<RingState>);
static_assert(std::atomic<std::uint64_t>::is_always_lock_free && std::atomic<bool>::is_always_lock_free &&
              std::atomic<int>::is_always_lock_free);

/// Whether the sleeper behind `asleep` must be woken. Says so once for each sleep.
inline bool claim_wakeup(std::atomic<bool>& asleep) { return asleep.load() && asleep.exchange(false); }

class RingWriter {
 public:
  /// The size of `data` is a power of two.
  RingWriter(RingState& state, std::span<std::byte> data) : state_(&state), data_(data) {}

  /// Copies in what fits, and says how much.
  std::size_t write(ByteView bytes) {
    const bool is_far_in = place_of(written_) >= data_.size() / share_in_use;
    if (is_far_in || room() < bytes.size()) read_ = state_->read.load(std::memory_order_acquire);
    if (is_far_in && read_ == written_) state_->front.store(front_ = written_, std::memory_order_relaxed);
    const std::size_t count = std::min(bytes.size(), room());
    if (count == 0) return 0;
    const std::size_t place = place_of(written_);
    const std::size_t before_wrap = std::min(count, data_.size() - place);
    std::copy_n(bytes.data(), before_wrap, data_.data() + place);
    std::copy_n(bytes.data() + before_wrap, count - before_wrap, data_.data());
    written_ += count;
    state_->written.store(written_);
    return count;
  }

  bool has_room() const { return written_ - state_->read.load() < data_.size(); }
  bool must_wake_reader() { return claim_wakeup(state_->reader_asleep); }
  void set_asleep(bool asleep) { state_->writer_asleep.store(asleep); }

  /// -1 means unknown.
  void set_processor(int processor) {
    if (state_->writer_processor.load(std::memory_order_relaxed) == processor + 1) return;
    state_->writer_processor.store(processor + 1, std::memory_order_relaxed);
  }

 private:
  static constexpr std::size_t share_in_use = 64;

  std::size_t place_of(std::uint64_t count) const { return (count - front_) & (data_.size() - 1); }
  std::size_t room() const { return data_.size() - (written_ - read_); }

  RingState* state_;
  std::span<std::byte> data_;
  std::uint64_t written_ = 0;
  std::uint64_t front_ = 0;
  std::uint64_t read_ = 0;  ///< As last seen, which spares a cache miss on most writes.
};

class RingReader {
 public:
  RingReader(RingState& state, ByteView data) : state_(&state), data_(data) {}

  /// Shows `consume` what is there now, in pieces, and says whether there was any.
  template <typename Consume>
  bool read(Consume consume) {
    const std::uint64_t written = state_->written.load(std::memory_order_acquire);
    if (written == read_) return false;
    front_ = state_->front.load(std::memory_order_relaxed);
    while (read_ != written) {
      const std::size_t place = next_place();
      const ByteView piece = data_.subspan(place, std::min(written - read_, data_.size() - place));
      consume(piece);
      read_ += piece.size();
    }
    state_->read.store(read_);
    return true;
  }

  bool has_bytes() const {
    // Fetching the bytes along with their count overlaps two cache misses.
    __builtin_prefetch(data_.data() + next_place());
    return state_->written.load() != read_;
  }
  bool must_wake_writer() { return claim_wakeup(state_->writer_asleep); }
  void set_asleep(bool asleep) { state_->reader_asleep.store(asleep); }
  int writer_processor() const { return state_->writer_processor.load(std::memory_order_relaxed) - 1; }

 private:
  std::size_t next_place() const { return (read_ - front_) & (data_.size() - 1); }

  RingState* state_;
  ByteView data_;
  std::uint64_t front_ = 0;
  std::uint64_t read_ = 0;
};

}  // namespace dsb::rtikit
