#include "adapters/tcp_options.hpp"

#include <span>

namespace dsb::adapters {

SackBytes::SackBytes(const transport::SegmentOptions& options) {
  for (const transport::SackBlock& block : std::span(options.sack).first(options.sack_count)) {
    schemas::ip::write_big_endian(&bytes_[size_], block.begin);
    schemas::ip::write_big_endian(&bytes_[size_ + 4], block.end);
    size_ += 8;
  }
}

}  // namespace dsb::adapters
