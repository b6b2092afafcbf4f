#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>

#include "base/assert.hpp"
#include "kernel/tally.hpp"

namespace dsb::link {

using model::after;
using model::never;
using model::Time;

/// model::transmission_time for one rate and sizes below 2^16, without a division.
class Serialiser {
 public:
  Serialiser() = default;
  explicit Serialiser(std::uint64_t rate_bps)
      : whole_(bit_nanoseconds / rate_bps),
        fraction_(static_cast<std::uint64_t>((Wide{bit_nanoseconds % rate_bps} << 64U) / rate_bps)) {}

  [[nodiscard]] Time operator()(std::uint16_t bytes) const {
    const auto rounded_up = static_cast<std::uint64_t>((Wide{fraction_} * bytes + ~std::uint64_t{0}) >> 64U);
    return Time{static_cast<std::int64_t>(whole_ * bytes + rounded_up)};
  }

 private:
  __extension__ using Wide = unsigned __int128;
  static constexpr std::uint64_t bit_nanoseconds = 8'000'000'000;

  std::uint64_t whole_ = 0;  // Nanoseconds per byte, and their fraction in units of 2^-64.
  std::uint64_t fraction_ = 0;
};

/// One direction of a link: its queue, serialisation, loss and delay. The queue is FIFO, so a packet's fate is known
/// when it is offered, and a hop needs no event but the arrival.
class Transmitter {
 public:
  static constexpr Time dropped{-1};

  Transmitter();
  Transmitter(const model::Network& network, const model::Link& link, unsigned from_end);
  Transmitter(Transmitter&&) noexcept;
  Transmitter& operator=(Transmitter&&) noexcept;
  ~Transmitter();

  /// Returns when the packet arrives at the other end, or `dropped`; tallies the hop and the drop.
  [[gnu::always_inline]] Time send(Time now, const kernel::IpView& ip, kernel::Tally& tally) {
    const Time start = std::max(now, busy_until_);
    if (start >= check_from_ || (start != now && tail_ - head_ >= sure_room_)) [[unlikely]] {
      return send_with_checks(now, ip, tally);
    }
    busy_until_ = start + serialise_(ip.size);
    hold(start == now, ip.size);
    count_hop(start, ip, tally);
    return busy_until_ + delay_;
  }

  [[nodiscard]] std::uint32_t channel() const { return channel_; }
  [[nodiscard]] kernel::ChannelOutcome outcome() const { return {channel_, packets_, bytes_, drops_}; }

 private:
  /// What may drop a packet for which the queue has room: the queue's discipline, and the link's random loss.
  struct LossModels;

  /// Takes in the packet that has just extended `busy_until_`.
  void hold(bool was_idle, std::uint16_t size) {
    if (was_idle) {
      head_ = tail_;
      sending_until_ = busy_until_;
    } else {
      DSB_ASSERT(sizes_ && tail_ - head_ <= mask_, "the ring has room for every packet that waits");
      sizes_[tail_++ & mask_] = size;
    }
  }

  [[gnu::always_inline]] void count_hop(Time start, const kernel::IpView& ip, kernel::Tally& tally) {
    tally.hop(start, channel_, ip);
    ++packets_;
    bytes_ += ip.size;
  }

  Time send_with_checks(Time now, const kernel::IpView& ip, kernel::Tally& tally);
  Time drop(Time time, const kernel::IpView& ip, kernel::Tally& tally);
  void retire_sent(Time now);
  void grow();

  Time busy_until_{};
  Time sending_until_{};  // When the packet at the head of the ring starts.
  Time check_from_{};     // A packet that starts earlier is sure to count as a hop, and to arrive in finite time.
  Serialiser serialise_;
  Time delay_{};
  // A ring of the sizes of the packets waiting, and of some that have left: it is tidied only when it seems full.
  std::unique_ptr<std::uint16_t[]> sizes_;
  std::uint32_t head_ = 0;
  std::uint32_t tail_ = 0;
  std::uint32_t mask_ = 0;
  std::uint32_t sure_room_ = 0;  // With fewer in the ring, a packet is sure to fit.
  std::uint32_t channel_ = 0;
  std::uint32_t limit_ = 0;
  std::uint64_t packets_ = 0;
  std::uint64_t bytes_ = 0;
  std::uint64_t drops_ = 0;
  std::unique_ptr<LossModels> losses_;  // Null for a loss-free drop-tail link.
};

}  // namespace dsb::link
