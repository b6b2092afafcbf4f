#include "link/transmitter.hpp"

#include <optional>

#include "link/active_queue.hpp"

namespace dsb::link {
namespace {

constexpr std::uint16_t red_typical_packet = 500;
constexpr std::uint16_t codel_full_packet = 1500;
constexpr std::uint32_t first_ring_size = 8;
/// A few times below this can be added without overflow.
constexpr Time far_from_never = never / 4;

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
  if (link.loss == 0 && queue.discipline == model::Discipline::drop_tail) {
    if (delay_ < far_from_never) check_from_ = std::min(network.stop, far_from_never);
    return;
  }
  hazards_ = std::make_unique<Hazards>(Hazards{link.loss, {network.seed, model::Purpose::link_loss, channel_}, {}, {}});
  if (queue.discipline == model::Discipline::red) {
    hazards_->red.emplace(queue, model::RandomStream(network.seed, model::Purpose::queue_drop, channel_));
  }
  if (queue.discipline == model::Discipline::codel) hazards_->codel.emplace(queue);
}

Time Transmitter::send_with_checks(Time now, const kernel::IpView& ip, kernel::Tally& tally) {
  retire_sent(now);
  const bool idle = busy_until_ <= now;
  const std::uint32_t waiting = tail_ - head_;
  if (hazards_ && hazards_->red) {
    const auto idle_packets = idle ? (now - busy_until_) / serialise_(red_typical_packet) : 0;
    if (hazards_->red->drops(waiting, idle_packets)) return drop(now, ip, tally);
  }
  if (!idle && waiting >= limit_) return drop(now, ip, tally);
  if (!idle && (!sizes_ || waiting > mask_)) grow();

  const Time start = std::max(now, busy_until_);
  const bool at_risk = hazards_ && tally.happens(start);
  // RFC 8289 spares a packet with at most one behind it. Those are not known yet, so the backlog ahead stands in.
  const bool nearly_empty = start - now <= serialise_(codel_full_packet);
  if (at_risk && hazards_->codel && hazards_->codel->drops(start, start - now, nearly_empty)) {
    hold(false, 0);  // It keeps its place in the queue, but takes no time on the wire.
    return drop(start, ip, tally);
  }
  busy_until_ = after(start, serialise_(ip.size));
  hold(idle, ip.size);
  if (tally.happens(start)) count_hop(start, ip, tally);
  return at_risk && hazards_->random.uniform() < hazards_->loss ? drop(start, ip, tally) : after(busy_until_, delay_);
}

Time Transmitter::drop(Time time, const kernel::IpView& ip, kernel::Tally& tally) {
  ++drops_;
  tally.drop(time, channel_, ip);
  return dropped;
}

void Transmitter::retire_sent(Time now) {
  while (head_ != tail_ && sending_until_ <= now)
    sending_until_ = after(sending_until_, serialise_(sizes_[head_++ & mask_]));
}

void Transmitter::grow() {
  const std::uint32_t size = sizes_ ? 2 * (mask_ + 1) : first_ring_size;
  auto sizes = std::make_unique<std::uint16_t[]>(size);
  for (std::uint32_t index = head_; index != tail_; ++index) sizes[index & (size - 1)] = sizes_[index & mask_];
  sizes_ = std::move(sizes);
  mask_ = size - 1;
  sure_room_ = std::min(size, limit_);
}

}  // namespace dsb::link
