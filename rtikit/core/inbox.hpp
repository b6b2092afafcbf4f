#pragma once

#include <memory>
#include <vector>

#include "core/wire.hpp"

namespace dsb::rtikit {

/// Where an update lies in its batch. The members are in the order that sorts a batch.
struct Arrival {
  Time time;
  std::uint32_t slot;
  std::uint32_t offset;
};

/// The updates received and not yet reflected, in (time, link, sequence) order.
///
/// Each batch is sorted by itself while it is in cache, and a heap merges the batches. A link has one publisher and
/// streams keep their order, so the order of receipt on one link is its sequence.
class Inbox {
 public:
  struct Update {
    Time time;
    std::uint32_t slot;
    ByteView bytes;
  };

  /// Copies in a batch's records, of which there must be some, and lists them in order. Throws Malformed if they
  /// are corrupt or use a slot beyond `slots`.
  std::span<const Arrival> add(ByteView records, std::size_t slots);

  /// The time of the first update, or never.
  Time earliest() const { return heap_.empty() ? never : heap_.front().time; }
  /// Removes the first update. Its bytes last until the next pop().
  Update pop();
  /// Removes all, and says how many there were.
  std::uint64_t clear();

  /// The memory that the updates take.
  std::size_t held_bytes() const { return held_bytes_; }

 private:
  struct Batch {
    Bytes records;
    std::vector<Arrival> arrivals;
    std::size_t next = 0;

    std::size_t footprint() const { return sizeof(Batch) + records.size() + arrivals.size() * sizeof(Arrival); }
  };

  struct Head {
    Time time;
    std::uint32_t slot;
    std::uint64_t serial;
    std::unique_ptr<Batch> batch;
  };

  static bool later(const Head& left, const Head& right);
  void sink_front();
  void retire_front();

  std::vector<Head> heap_;
  std::unique_ptr<Batch> retired_;  ///< Holds the bytes of the last update popped.
  std::vector<std::unique_ptr<Batch>> spare_;
  std::vector<Arrival> unsorted_;
  std::uint64_t batches_ = 0;
  std::size_t held_bytes_ = 0;
};

}  // namespace dsb::rtikit
