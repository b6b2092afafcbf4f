#pragma once

#include <array>
#include <dsb/registration.hpp>
#include <optional>

#include "transport/datagram.hpp"

namespace dsb::adapters {

/// SACK blocks as the `tcp.sack` item has them: edges of 32 bits, big-endian.
class SackBytes {
 public:
  explicit SackBytes(const transport::SegmentOptions& options);

  [[nodiscard]] const std::uint8_t* data() const { return bytes_.data(); }
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  std::array<std::uint8_t, sizeof(transport::SegmentOptions::sack)> bytes_{};
  std::size_t size_ = 0;
};

/// Binds the options that our TCP knows. `path` is the members that lead from the packet to its SegmentOptions.
template <typename Packet, typename... Path>
void register_tcp_options(Protocol<Packet> tcp, Path... path) {
  using Options = transport::SegmentOptions;
  tcp.item("mss", path..., &Options::max_segment).absent_when(0);
  tcp.item("window_scale", path..., &Options::window_scale).absent_when(Options::no_window_scale);
  tcp.item("sack_permitted", path..., &Options::sack_permitted).absent_when(false);
  tcp.item(
      "sack",
      [=](const Packet& packet) {
        const Options& options = (packet.*....*path);
        return options.sack_count == 0 ? std::nullopt : std::optional<SackBytes>(options);
      },
      [=](Packet& packet, Bytes bytes) { (packet.*....*path).read_sack({bytes.data(), bytes.size()}); });
}

}  // namespace dsb::adapters
