#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace dsb::kernel {

/// The parts of an IPv4 packet that the scenario's flows never use, and so only an outside simulator's packets and the
/// answers to them have. It points into bytes that something else owns.
struct IpExtras {
  std::uint8_t flags = 0;
  /// The native packet holds no TCP or UDP header: this is a fragment or another protocol, or the header is baggage.
  bool lacks_transport = false;
  std::uint16_t fragment_offset = 0;  ///< In blocks of 8 bytes.
  std::span<const std::uint8_t> options;
  std::span<const std::uint8_t> payload;  ///< What follows the IP header, if it lacks a transport. The rest is zeros.

  [[nodiscard]] bool any() const { return flags != 0 || lacks_transport || fragment_offset != 0 || !options.empty(); }
  /// With their padding.
  [[nodiscard]] std::size_t option_bytes() const { return (options.size() + 3) / 4 * 4; }
};

/// A copy of what travels beside a native packet. It keeps its capacity, for reuse in a Pool.
class Carried {
 public:
  void assign(std::span<const std::byte> baggage, const IpExtras& extras) {
    baggage_.assign(baggage.begin(), baggage.end());
    options_.assign(extras.options.begin(), extras.options.end());
    payload_.assign(extras.payload.begin(), extras.payload.end());
    extras_ = extras;
    extras_.options = options_;
    extras_.payload = payload_;
  }

  Carried() = default;
  // `extras_` points into the vectors, which a move keeps and a copy would not.
  Carried(Carried&&) noexcept = default;
  Carried& operator=(Carried&&) noexcept = default;

  [[nodiscard]] std::span<const std::byte> baggage() const { return baggage_; }
  [[nodiscard]] const IpExtras& extras() const { return extras_; }

 private:
  IpExtras extras_;
  std::vector<std::byte> baggage_;
  std::vector<std::uint8_t> options_;
  std::vector<std::uint8_t> payload_;
};

}  // namespace dsb::kernel
