#include "adapters/tcp_options.hpp"

#include <algorithm>
#include <span>

namespace dsb::adapters {

SackBytes::SackBytes(const sim::SegmentOptions& options) {
  for (const sim::SackBlock& block : std::span(options.sack).first(options.sack_count)) {
    const std::uint64_t edges = std::uint64_t{block.begin} << 32U | block.end;
    for (int shift = 56; shift >= 0; shift -= 8) bytes_[size_++] = static_cast<std::uint8_t>(edges >> shift);
  }
}

void import_sack(sim::SegmentOptions& options, Bytes bytes) {
  options.sack_count = static_cast<std::uint8_t>(std::min(bytes.size() / 8, options.sack.size()));
  const std::uint8_t* next = bytes.data();
  for (sim::SackBlock& block : std::span(options.sack).first(options.sack_count)) {
    std::uint64_t edges = 0;
    for (int count = 0; count < 8; ++count) edges = edges << 8U | *next++;
    block = {static_cast<std::uint32_t>(edges >> 32U), static_cast<std::uint32_t>(edges)};
  }
}

}  // namespace dsb::adapters
