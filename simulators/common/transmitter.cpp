#include "common/transmitter.hpp"

#include <optional>

#include "common/active_queue.hpp"

namespace dsb::sim {
namespace {

constexpr std::uint16_t red_typical_packet = 500;
constexpr std::uint16_t codel_full_packet = 1500;
constexpr std::uint32_t first_ring_size = 8;

}  // namespace

struct Transmitter::Hazards {
  double loss;
  model::RandomStream random;
  std::optional<Red> red;
  std::optional<Codel> codel;
};

Transmitter::Transmitter() = default;
Transmitter::Transmitter(Transmitter&&) noexcept = default;
Transmitter& Transmitter::operator=(Transmitter&&) noexcept = default;
Transmitter::~Transmitter() = default;

Transmitter::Transmitter(const model::Network& network, const model::Link& link, unsigned from_end)
    : serialise_(link.rate_bps),
      delay_(link.delay),
      channel_(model::channel_of(link.id, from_end)),
      limit_(network.queues[link.queue].limit) {
  const model::QueueOptions& queue = network.queues[link.queue];
  if (link.loss == 0 && queue.discipline == model::Discipline::drop_tail) return;
  hazards_ = std::make_unique<Hazards>(Hazards{link.loss, {network.seed, model::Purpose::link_loss, channel_}, {}, {}});
  if (queue.discipline == model::Discipline::red) {
    hazards_->red.emplace(queue, model::RandomStream(network.seed, model::Purpose::queue_drop, channel_));
  }
  if (queue.discipline == model::Discipline::codel) hazards_->codel.emplace(queue);
}

Time Transmitter::send_with_checks(Time now, const IpView& ip, Tally& tally) {
  retire_sent(now);
  const std::uint32_t held = tail_ - head_;  // The one being sent included.
  if (hazards_ && hazards_->red) {
    const auto idle_packets = held == 0 ? (now - busy_until_) / serialise_(red_typical_packet) : 0;
    if (hazards_->red->drops(held == 0 ? 0 : held - 1, idle_packets)) return drop(now, ip, tally);
  }
  if (held > limit_) return drop(now, ip, tally);
  if (!sizes_ || held > mask_) grow();

  const Time start = std::max(now, busy_until_);
  if (!hazards_ || !tally.happens(start)) return transmit(start, ip, tally);
  // RFC 8289 spares a packet with at most one behind it. Those are not known yet, so the backlog ahead stands in.
  if (hazards_->codel && hazards_->codel->drops(start, start - now, start - now <= serialise_(codel_full_packet))) {
    enqueue(0);  // It keeps its place in the queue, but takes no time on the wire.
    return drop(start, ip, tally);
  }
  const Time arrival = transmit(start, ip, tally);
  return hazards_->random.uniform() < hazards_->loss ? drop(start, ip, tally) : arrival;
}

Time Transmitter::transmit(Time start, const IpView& ip, Tally& tally) {
  enqueue(ip.size);
  busy_until_ = after(start, serialise_(ip.size));
  if (tally.happens(start)) count_hop(start, ip, tally);
  return after(busy_until_, delay_);
}

Time Transmitter::drop(Time time, const IpView& ip, Tally& tally) {
  ++drops_;
  tally.drop(time, channel_, ip);
  return dropped;
}

void Transmitter::retire_sent(Time now) {
  for (; head_ != tail_; ++head_) {
    const Time end = after(head_start_, serialise_(sizes_[head_ & mask_]));
    if (end > now) return;
    head_start_ = end;
  }
  head_start_ = now;
}

void Transmitter::grow() {
  const std::uint32_t size = sizes_ ? 2 * (mask_ + 1) : first_ring_size;
  auto sizes = std::make_unique<std::uint16_t[]>(size);
  for (std::uint32_t index = head_; index != tail_; ++index) sizes[index & (size - 1)] = sizes_[index & mask_];
  sizes_ = std::move(sizes);
  mask_ = size - 1;
  unchecked_ = hazards_ || delay_ > Tally::far_from_never ? 0 : std::min(mask_, limit_) + 1;
}

}  // namespace dsb::sim
