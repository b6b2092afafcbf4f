#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/descriptor.hpp"

namespace dsb::backplane {

/// Blocks of bytes that wait on disk, in a file under TMPDIR that has no name and so never outlives the process. Every
/// member throws std::system_error.
class Spool {
 public:
  /// Returns the block's place. Places count from 0.
  std::size_t add(const std::vector<std::byte>& block);
  [[nodiscard]] std::vector<std::byte> read(std::size_t place) const;
  [[nodiscard]] std::size_t size() const { return offsets_.size() - 1; }
  [[nodiscard]] std::uint64_t bytes() const { return offsets_.back(); }

 private:
  base::Descriptor file_;  // Made for the first block.
  std::vector<std::uint64_t> offsets_{0};
};

}  // namespace dsb::backplane
