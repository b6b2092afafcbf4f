#include "tcp/receiver.hpp"

namespace dsb::transport {

bool TcpReceiver::accept(const Segment& segment) {
  const bool fin = segment.has(tcp_flag::fin);
  const Offset begin = unwrap(segment.sequence, initial_sequence_, next_);
  const Offset end = begin + segment.payload + (fin ? 1 : 0);
  if (finished() || end <= next_) return false;
  if (fin) end_ = end;
  if (begin > next_) {
    hold({begin, end});
    return false;
  }
  next_ = end;
  if (!reassembly_ || reassembly_->held.empty()) return !fin;
  next_ = reassembly_->held.next_gap(next_);
  reassembly_->held.remove_before(next_);
  return false;
}

void TcpReceiver::hold(Range range) {
  if (!reassembly_) reassembly_ = std::make_unique<Reassembly>();
  RangeSet& held = reassembly_->held;
  held.add(range);
  std::array<Offset, 4> recent{range.begin};
  std::size_t count = 1;
  for (const Offset offset : reassembly_->recent) {
    const Range* block = held.find(offset);
    const auto same_block = [&](Offset newer) { return held.find(newer) == block; };
    if (block == nullptr || std::any_of(recent.begin(), recent.begin() + count, same_block)) continue;
    recent[count++] = offset;
    if (count == recent.size()) break;
  }
  reassembly_->recent = recent;
}

void TcpReceiver::add_sack_blocks(SegmentOptions& options) const {
  if (!reassembly_) return;
  for (const Offset offset : reassembly_->recent) {
    if (const Range* block = reassembly_->held.find(offset)) {
      options.sack[options.sack_count++] = {sequence_of(block->begin), sequence_of(block->end)};
    }
  }
}

}  // namespace dsb::transport
