#pragma once

#include <array>
#include <memory>

#include "tcp/range_set.hpp"
#include "transport/datagram.hpp"

namespace dsb::transport {

/// The incoming half of a TCP connection. The application reads at once, so the window never shrinks.
class TcpReceiver {
 public:
  void synchronise(std::uint32_t initial_sequence) {
    initial_sequence_ = initial_sequence;
    next_ = 1;
  }

  /// How far a sequence number is past the next one expected.
  [[nodiscard]] Offset lead_of(std::uint32_t sequence) const {
    return unwrap(sequence, initial_sequence_, next_) - next_;
  }

  /// Returns whether the segment was the next one expected and left no gap, so that its ACK may wait.
  bool accept(const Segment& segment);

  [[nodiscard]] std::uint32_t acknowledgment() const { return sequence_of(next_); }
  [[nodiscard]] std::uint64_t delivered() const { return std::max<Offset>(next_ - 1 - (finished() ? 1 : 0), 0); }
  [[nodiscard]] bool finished() const { return next_ == end_; }

  /// RFC 2018: the blocks that were added to last, the newest first.
  void add_sack_blocks(SegmentOptions& options) const;

 private:
  struct Reassembly {
    RangeSet held;
    std::array<Offset, 4> recent{};
  };

  [[nodiscard]] std::uint32_t sequence_of(Offset offset) const {
    return initial_sequence_ + static_cast<std::uint32_t>(offset);
  }
  void hold(Range range);

  Offset next_ = 0;
  Offset end_ = -1;  // Just past the FIN, once one was seen.
  std::unique_ptr<Reassembly> reassembly_;
  std::uint32_t initial_sequence_ = 0;
};

}  // namespace dsb::transport
