#pragma once

#include <deque>
#include <vector>

#include "core/inbox.hpp"

namespace dsb::rtikit {

/// The updates received and not yet reflected, for a federate that puts them in order itself. They leave a whole batch
/// at a time, and those of one peer in the order of sending.
class UnsortedInbox {
 public:
  /// As Inbox::add, but returns only the earliest time in the batch.
  Time add(Rank peer, ByteView records, std::size_t slots);

  /// The time of the earliest update, or never. It does not rise while a batch is partly removed.
  Time earliest() const { return earliest_; }

  /// Removes the next update on the way to the earliest. Its bytes last until the next pop().
  Inbox::Update pop() {
    if (next_ == end_) open_batch();
    const auto record = load<RecordHeader>(next_);
    const ByteView bytes(next_ + sizeof record, record.bytes);
    next_ = bytes.data() + bytes.size();
    if (next_ == end_) find_earliest();
    return {record.time, record.slot, bytes};
  }

  /// Removes all, and says how many there were.
  std::uint64_t clear();

  std::size_t held_bytes() const { return held_bytes_; }

 private:
  struct Batch {
    Time due;  ///< The earliest time in this batch and in the later ones of its peer, which cannot overtake it.
    Bytes records;
  };

  struct Queue {
    Rank peer;
    std::deque<Batch> batches;
  };

  void open_batch();
  void find_earliest();

  Time earliest_ = never;
  const std::byte* next_ = nullptr;  ///< In `open_`, as is `end_`.
  const std::byte* end_ = nullptr;
  Bytes open_;
  std::vector<Queue> queues_;  ///< Of the peers that have sent something, sorted by rank.
  std::vector<Bytes> spare_;
  std::size_t held_bytes_ = 0;
};

}  // namespace dsb::rtikit
