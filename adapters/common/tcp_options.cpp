#include "adapters/tcp_options.hpp"

#include <algorithm>
#include <span>

namespace dsb::adapters {

SackBytes::SackBytes(const transport::SegmentOptions& options) {
  for (const transport::SackBlock& block : std::span(options.sack).first(options.sack_count)) {
    schemas::ip::write_big_endian(&bytes_[size_], block.begin);
    schemas::ip::write_big_endian(&bytes_[size_ + 4], block.end);
    size_ += 8;
  }
}

void import_sack(transport::SegmentOptions& options, Bytes bytes) {
  options.sack_count = static_cast<std::uint8_t>(std::min(bytes.size() / 8, options.sack.size()));
  const std::uint8_t* next = bytes.data();
  for (transport::SackBlock& block : std::span(options.sack).first(options.sack_count)) {
    block = {schemas::ip::read_big_endian<std::uint32_t>(next), schemas::ip::read_big_endian<std::uint32_t>(next + 4)};
    next += 8;
  }
}

}  // namespace dsb::adapters
