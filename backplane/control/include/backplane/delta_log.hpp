#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace dsb::backplane {

/// A long list of records of whole numbers, each much like the one before. A number is kept as its difference from
/// that, seven bits to a byte, so most take one byte. Plain records would cost a fast application more time in page
/// faults than its messages do.
template <std::size_t Fields>
class DeltaLog {
 public:
  using Record = std::array<std::uint64_t, Fields>;

  void add(const Record& record) {
    for (std::size_t field = 0; field < Fields; ++field) {
      const std::uint64_t difference = record[field] - last_[field];
      // The sign goes to the lowest bit, so that a small fall is a small number too.
      std::uint64_t bits = difference << 1U ^ -(difference >> 63U);
      for (; bits >= more; bits >>= 7U) bytes.push_back(static_cast<std::uint8_t>(bits | more));
      bytes.push_back(static_cast<std::uint8_t>(bits));
    }
    last_ = record;
  }

  /// Calls `visit(record)` in order. Any bytes are safe to read.
  template <class Visit>
  void for_each(const Visit& visit) const {
    Record record{};
    std::size_t field = 0;
    std::uint64_t bits = 0;
    unsigned shift = 0;
    for (const std::uint8_t byte : bytes) {
      bits |= std::uint64_t{byte & (more - 1)} << shift % 64;
      shift += 7;
      if (byte >= more) continue;
      record[field] += bits >> 1U ^ -(bits & 1U);
      bits = shift = 0;
      if (++field < Fields) continue;
      field = 0;
      visit(record);
    }
  }

  std::vector<std::uint8_t> bytes;

 private:
  static constexpr unsigned more = 0x80;

  Record last_{};
};

}  // namespace dsb::backplane
