#include "link/transmitter.hpp"

#include "link/queue_discipline.hpp"

namespace dsb::link {
namespace {

constexpr std::uint32_t first_ring_size = 8;
/// Sums of a few times that are each below this cannot overflow.
constexpr Time far_from_never = never / 4;

}  // namespace

struct Transmitter::LossModels {
  double loss;
  model::RandomStream random;
  std::unique_ptr<QueueDiscipline> discipline;  ///< Null for drop-tail.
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
  if (link.loss == 0 && queue.is_drop_tail()) {
    if (delay_ < far_from_never) check_from_ = std::min(network.stop, far_from_never);
    return;
  }
  losses_ =
      std::make_unique<LossModels>(LossModels{link.loss, {network.seed, model::Purpose::link_loss, channel_}, {}});
  if (queue.is_drop_tail()) return;
  losses_->discipline =
      QueueDiscipline::make({queue.discipline, link.rate_bps, {network.seed, model::Purpose::queue_drop, channel_}});
}

Time Transmitter::send_with_checks(Time now, const kernel::IpView& ip, kernel::Tally& tally) {
  using Verdict = QueueDiscipline::Verdict;
  retire_sent(now);
  QueueDiscipline* const discipline = losses_ ? losses_->discipline.get() : nullptr;
  const Time start = std::max(now, busy_until_);
  const bool idle = start == now;
  const std::uint32_t waiting = tail_ - head_;
  const bool full = !idle && waiting >= limit_;
  if (discipline != nullptr && discipline->on_arrival({now, waiting, full, start - busy_until_}) == Verdict::drop) {
    return drop(now, ip, tally);
  }
  if (full) return drop(now, ip, tally);
  if (!idle && (!sizes_ || waiting > mask_)) grow();

  const bool departs = tally.happens(start);
  if (departs && discipline != nullptr && discipline->on_departure({start, start - now}) == Verdict::drop) {
    if (!idle) hold(false, 0);  // It keeps its place in the queue, but takes no time on the wire.
    return drop(start, ip, tally);
  }
  busy_until_ = after(start, serialise_(ip.size));
  hold(idle, ip.size);
  if (departs) count_hop(start, ip, tally);
  if (departs && losses_ && losses_->random.uniform() < losses_->loss) return drop(start, ip, tally);
  return after(busy_until_, delay_);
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
