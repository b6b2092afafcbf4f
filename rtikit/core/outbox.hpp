#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "core/wire.hpp"

namespace dsb::rtikit {

class Transport;

/// What waits to go to one peer: whole frames, then at most one open batch, into which updates are encoded in place.
class Lane {
 public:
  std::byte* reserve(std::size_t bytes) {
    const std::size_t headers = (has_batch() ? 0 : batch_header_bytes) + sizeof(RecordHeader);
    make_room(headers + bytes);
    return buffer_.get() + end_ + headers;
  }

  void commit(const RecordHeader& record) {
    if (!has_batch()) end_ += batch_header_bytes;
    store(buffer_.get() + end_, record);
    end_ += sizeof record + record.bytes;
    tally_.earliest = std::min(tally_.earliest, record.time);
  }

  /// Commits an update at once, and returns where its bytes go. Null if it would open the batch, fill it or not fit.
  std::byte* try_append(Time time, std::uint32_t slot, std::size_t bytes) {
    const std::size_t start = end_;
    const std::size_t end = start + sizeof(RecordHeader) + bytes;
    if (start == sealed_ || end - sealed_ >= full_batch_bytes || end > capacity_) return nullptr;
    std::byte* const place = buffer_.get() + start;
    end_ = end;
    tally_.earliest = std::min(tally_.earliest, time);
    store(place, RecordHeader{time, slot, static_cast<std::uint32_t>(bytes)});
    return place + sizeof(RecordHeader);
  }

  bool has_batch() const { return end_ != sealed_; }
  bool batch_is_full() const { return end_ - sealed_ >= full_batch_bytes; }

  /// Closes the open batch or, if there is none, adds a null message.
  void seal(Time promise, std::uint16_t epoch);
  /// Adds a frame ahead of the open batch.
  void add(const Frame& frame);

  ByteView ready() const { return {buffer_.get() + sent_, sealed_ - sent_}; }
  void mark_sent(std::size_t bytes);

  /// The batches of one epoch, and the earliest update in them.
  struct Tally {
    std::uint64_t batches = 0;
    Time earliest = never;
  };
  Tally take_tally();

 private:
  static constexpr std::size_t batch_header_bytes = sizeof(FrameHeader) + sizeof(Time);

  void make_room(std::size_t bytes) {
    if (capacity_ - end_ < bytes) grow(bytes);
  }
  void grow(std::size_t bytes);

  std::unique_ptr<std::byte[]> buffer_;
  std::size_t capacity_ = 0;
  // sent_ <= sealed_ <= end_ <= capacity_
  std::size_t sent_ = 0;
  std::size_t sealed_ = 0;
  std::size_t end_ = 0;
  Tally tally_;
};

/// The lanes to all peers. They double as the spill for what a transport cannot take yet.
class Outbox {
 public:
  /// A sender waits once this much has spilled for one peer.
  static constexpr std::size_t spill_limit = std::size_t{8} << 20U;

  explicit Outbox(std::size_t federates) : lanes_(federates) {}

  Lane& lane(Rank peer) { return lanes_[peer]; }

  /// Sends the open batch with `promise` riding on it, or else a null message.
  void promise(Rank peer, Time promise);
  /// Sends the open batch, if any.
  void seal(Rank peer);
  void send(Rank peer, const Frame& frame);

  std::uint16_t epoch() const { return epoch_; }
  void begin_next_epoch() { epoch_ = (epoch_ + 1) % epochs; }

  /// Passes as many bytes to the transport as it will take without blocking.
  void flush(Transport& transport) {
    if (!waiting_.empty()) flush_waiting(transport);
  }
  /// The peers whose lanes still hold whole frames.
  const std::vector<Rank>& waiting() const { return waiting_; }

 private:
  Lane& lane_to_fill(Rank peer);
  void flush_waiting(Transport& transport);

  std::vector<Lane> lanes_;
  std::vector<Rank> waiting_;
  std::uint16_t epoch_ = 0;
};

}  // namespace dsb::rtikit
