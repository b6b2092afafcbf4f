#include "core/outbox.hpp"

#include <utility>

#include "transport/transport.hpp"

namespace dsb::rtikit {

void Lane::seal(Time promise, std::uint16_t epoch) {
  if (has_batch()) {
    ++tally_.batches;
  } else {
    make_room(batch_header_bytes);
    end_ += batch_header_bytes;
  }
  const auto payload_bytes = static_cast<std::uint32_t>(end_ - sealed_ - sizeof(FrameHeader));
  store(buffer_.get() + sealed_, FrameHeader{payload_bytes, FrameKind::batch, epoch});
  store(buffer_.get() + sealed_ + sizeof(FrameHeader), promise);
  sealed_ = end_;
}

void Lane::add(const Frame& frame) {
  const std::size_t size = sizeof(FrameHeader) + frame.payload.size();
  make_room(size);
  std::byte* place = buffer_.get() + sealed_;
  if (has_batch()) std::memmove(place + size, place, end_ - sealed_);
  store(place, FrameHeader{static_cast<std::uint32_t>(frame.payload.size()), frame.kind, frame.tag});
  std::copy(frame.payload.begin(), frame.payload.end(), place + sizeof(FrameHeader));
  sealed_ += size;
  end_ += size;
}

void Lane::mark_sent(std::size_t bytes) {
  sent_ += bytes;
  if (sent_ != end_) return;
  sent_ = sealed_ = end_ = 0;
  // A lane that once carried a huge update or blob must not keep the memory.
  if (capacity_ > 32 * full_batch_bytes) {
    buffer_.reset();
    capacity_ = 0;
  }
}

Lane::Tally Lane::take_tally() { return std::exchange(tally_, {}); }

void Lane::grow(std::size_t bytes) {
  const std::size_t live = end_ - sent_;
  // Leaving as much free as was moved keeps the cost per byte constant.
  if (const std::size_t needed = 2 * live + bytes; needed > capacity_) {
    capacity_ = std::max<std::size_t>(needed + live, 1024);
    auto larger = std::make_unique_for_overwrite<std::byte[]>(capacity_);
    std::copy_n(buffer_.get() + sent_, live, larger.get());
    buffer_ = std::move(larger);
  } else {
    std::memmove(buffer_.get(), buffer_.get() + sent_, live);
  }
  sealed_ -= sent_;
  end_ = live;
  sent_ = 0;
}

void Outbox::promise(Rank peer, Time promise) { lane_to_fill(peer).seal(promise, epoch_); }

void Outbox::seal(Rank peer) {
  if (lanes_[peer].has_batch()) promise(peer, no_promise);
}

void Outbox::send(Rank peer, const Frame& frame) { lane_to_fill(peer).add(frame); }

Lane& Outbox::lane_to_fill(Rank peer) {
  if (lanes_[peer].ready().empty()) waiting_.push_back(peer);
  return lanes_[peer];
}

void Outbox::flush_waiting(Transport& transport) {
  std::erase_if(waiting_, [&](Rank peer) {
    Lane& full = lanes_[peer];
    full.mark_sent(transport.send(peer, full.ready()));
    return full.ready().empty();
  });
}

}  // namespace dsb::rtikit
