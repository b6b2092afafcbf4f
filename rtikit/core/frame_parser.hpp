#pragma once

#include <algorithm>
#include <string>

#include "core/wire.hpp"

namespace dsb::rtikit {

/// Cuts a byte stream into frames. Only a frame that straddles two pieces is copied.
class FrameParser {
 public:
  explicit FrameParser(std::size_t max_payload_bytes = max_frame_bytes) : max_payload_bytes_(max_payload_bytes) {}

  /// Calls `on_frame` for each frame that `piece` completes. Throws Malformed at an oversized one.
  template <typename OnFrame>
  void feed(ByteView piece, const OnFrame& on_frame) {
    while (!piece.empty()) {
      if (partial_.empty() && piece.size() >= frame_bytes(piece)) {
        const std::size_t size = frame_bytes(piece);
        on_frame(frame_in(piece.first(size)));
        piece = piece.subspan(size);
        continue;
      }
      const std::size_t needed = frame_bytes(partial_);
      const ByteView taken = piece.first(std::min(piece.size(), needed - partial_.size()));
      partial_.reserve(needed);
      partial_.insert(partial_.end(), taken.begin(), taken.end());
      piece = piece.subspan(taken.size());
      if (partial_.size() < frame_bytes(partial_)) continue;
      on_frame(frame_in(partial_));
      partial_.clear();
      if (partial_.capacity() > 4 * full_batch_bytes) partial_ = Bytes();
    }
  }

 private:
  /// The size of the frame that starts with `start`, as far as it can be told.
  std::size_t frame_bytes(ByteView start) const {
    if (start.size() < sizeof(FrameHeader)) return sizeof(FrameHeader);
    const std::size_t payload_bytes = load<FrameHeader>(start.data()).payload_bytes;
    if (payload_bytes > max_payload_bytes_) {
      throw Malformed("a frame of " + std::to_string(payload_bytes) + " bytes, which is over the limit");
    }
    return sizeof(FrameHeader) + payload_bytes;
  }

  static Frame frame_in(ByteView bytes) {
    const auto header = load<FrameHeader>(bytes.data());
    return {header.kind, header.tag, bytes.subspan(sizeof header)};
  }

  std::size_t max_payload_bytes_;
  Bytes partial_;
};

}  // namespace dsb::rtikit
