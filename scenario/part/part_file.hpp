#pragma once

#include <cstdint>
#include <cstring>

#include "model/fields.hpp"

/// A part file is the magic number, the version, a Network, and the checksum of all before it. A number takes its own
/// size in the host's byte order, as the file never leaves the host. A list, a string or an optional value is its
/// length as 64 bits, then its elements. A structure is its fields in order, without padding.
namespace dsb::part {

inline constexpr std::uint64_t magic = 0x0a74726170627364;  // "dsbpart\n"
inline constexpr std::uint32_t version = 5;

/// Each step can be undone, so a change to any single number changes the result.
class Checksum {
 public:
  template <model::Number Value>
  void add(Value value) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    state_ = (state_ ^ bits) * 0x9e3779b97f4a7c15U;
    state_ ^= state_ >> 29U;
  }

  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = magic;
};

/// What is wrong with a part that an engine would trip over, or null.
const char* find_flaw(const model::Network& part);

}  // namespace dsb::part
