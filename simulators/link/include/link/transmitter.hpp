#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "base/assert.hpp"
#include "kernel/probe.hpp"
#include "kernel/tally.hpp"
#include "link/scheduler.hpp"
#include "model/serialiser.hpp"

namespace dsb::link {

/// What became of a packet that was offered.
struct Fate {
  std::uint32_t handle;
  bool dropped;
  bool marked;
  Time time;          ///< Of its drop, or of its arrival at the other end.
  std::uint32_t tie;  ///< How many packets arrive over this link before it, in the same nanosecond.
};

/// One direction of a link: its queue, serialisation, loss and delay.
///
/// In a FIFO queue a packet's fate is known when it is offered, so a hop needs no event but the arrival. The link holds
/// a packet back only for a Scheduler, or if it would start after `Tally::links_known_until`. Holding back changes no
/// fate.
class Transmitter {
 public:
  Transmitter();
  Transmitter(const model::Network& network, const model::Link& link, unsigned from_end);
  Transmitter(Transmitter&&) noexcept;
  Transmitter& operator=(Transmitter&&) noexcept;
  ~Transmitter();

  /// For a plain packet on a plain link. Tallies the hop, and returns true. Otherwise it does nothing: then call
  /// `offer`.
  [[gnu::always_inline]] bool try_send(Time now, const kernel::IpView& ip, kernel::Tally& tally) {
    Time start = now;
    model::Serialiser::Span span{};
    if (busy_until_ <= now) {
      if (now >= check_from_) [[unlikely]] {
        return false;
      }
      span = serialise_(ip.size, model::Serialiser::fresh);
      empty_ring();
    } else {
      start = busy_until_;
      span = serialise_(ip.size, carry_);
      if (start >= check_from_ || start >= tally.links_known_until || tail_ - head_ >= sure_room_ ||
          span.duration == Time{0}) [[unlikely]] {
        return false;
      }
      enter_ring(ip.size);
    }
    busy_until_ = start + span.duration;
    carry_ = span.carry;
    count_hop(start, ip, tally);
    return true;
  }

  /// When the packet that `try_send` has just taken arrives at the other end.
  [[nodiscard]] Time arrival() const { return busy_until_ + delay_; }

  /// Fetches what a packet that waits would write.
  [[gnu::always_inline]] void prefetch_queue() const {
    __builtin_prefetch(sizes_ ? &sizes_[tail_ & mask_] : static_cast<const void*>(this), 1);
  }

  /// A plain packet that is offered at `now` arrives after this.
  [[nodiscard]] Time earliest_arrival(Time now) const { return model::after(std::max(now, busy_until_), delay_); }

  // These two tally what they settle, and add it to `fates`. They return when to call `wake` next, or never if an
  // earlier answer still stands. A needless call of `wake` does no harm.
  Time offer(const Offered& packet, kernel::Tally& tally, std::vector<Fate>& fates);
  Time wake(Time now, kernel::Tally& tally, std::vector<Fate>& fates);

  /// Adds to the scenario's changes one that is no earlier than `Tally::links_known_until` has been. Call `wake` then.
  void expect(const model::LinkChange& change, std::uint64_t seed);

  /// Before the run. From then on `try_send` declines every packet, so a link that is not traced needs no test for it.
  kernel::Probe make_probe();

  [[nodiscard]] bool has_scheduler() const;
  [[nodiscard]] std::uint32_t channel() const { return channel_; }
  [[nodiscard]] kernel::ChannelOutcome outcome() const;

 private:
  struct Details;
  class Settlement;

  void empty_ring() { head_ = tail_; }

  void enter_ring(std::uint16_t size) {
    DSB_ASSERT(sizes_ && tail_ - head_ <= mask_, "the ring has room for every packet that waits");
    sizes_[tail_++ & mask_] = size;
  }

  [[gnu::always_inline]] void count_hop(Time start, const kernel::IpView& ip, kernel::Tally& tally) {
    tally.hop(start, channel_, ip);
    ++packets_;
    bytes_ += ip.size;
  }

  Details& details();
  /// When the packet at the head of the ring starts.
  Time first_start();
  void leave_ring();
  void tidy_ring(Time now);
  void grow_ring();
  void stop_using_ring();

  Time busy_until_{};
  model::Serialiser::Carry carry_ = model::Serialiser::fresh;
  Time check_from_{};  // A packet that starts earlier is sure to count as a hop, and to arrive in finite time.
  model::Serialiser serialise_;
  Time delay_{};
  // A ring of the sizes of the packets waiting, and of some that have left: it is tidied only when it seems full.
  std::unique_ptr<std::uint16_t[]> sizes_;
  std::uint32_t head_ = 0;
  std::uint32_t tail_ = 0;
  std::uint32_t mask_ = 0;
  std::uint32_t sure_room_ = 0;  // With fewer in the ring, a packet is sure to fit and to get no mark.
  std::uint32_t channel_ = 0;
  std::uint32_t limit_ = 0;
  std::uint64_t packets_ = 0;
  std::uint64_t bytes_ = 0;
  std::unique_ptr<Details> details_;  // Null until the link has more to it than a drop-tail queue that fits all.
};

}  // namespace dsb::link
