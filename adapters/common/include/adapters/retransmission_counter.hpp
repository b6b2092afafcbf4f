#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace dsb::adapters {

/// For a TCP that keeps no count of its retransmissions: tells them from the sequence numbers that one end sends.
class RetransmissionCounter {
 public:
  void note(std::uint32_t sequence, std::size_t payload_bytes, bool syn, bool fin) {
    const auto length = static_cast<std::uint32_t>(payload_bytes) + (syn ? 1 : 0) + (fin ? 1 : 0);
    if (length == 0) return;
    const std::uint32_t first_new = next_new_sequence_.value_or(sequence);
    if (is_before(sequence, first_new)) ++count_;
    if (is_before(first_new, sequence + length)) next_new_sequence_ = sequence + length;
  }

  [[nodiscard]] std::uint32_t count() const { return count_; }

 private:
  static bool is_before(std::uint32_t left, std::uint32_t right) { return static_cast<std::int32_t>(left - right) < 0; }

  std::optional<std::uint32_t> next_new_sequence_;
  std::uint32_t count_ = 0;
};

}  // namespace dsb::adapters
