#include "link/transmitter.hpp"

#include <queue>
#include <utility>

#include "meter.hpp"
#include "timetable.hpp"

namespace dsb::link {
namespace {

constexpr std::uint32_t first_ring_size = 32;
/// Sums of a few times that are each below this cannot overflow.
constexpr Time far_from_never = never / 4;

}  // namespace

struct Transmitter::Details {
  /// What only some links need. Most of a data centre's have an ECN threshold, and nothing else.
  struct Queues {
    std::queue<Time> leaving;  ///< In place of the ring: when each packet whose fate is settled leaves the queue.
    std::queue<Offered> held;  ///< Unless the scheduler holds them.
    std::vector<Offered> shed;
  };

  std::uint64_t drops = 0;
  std::uint32_t ecn_threshold = 0;
  std::uint32_t ties = 0;
  Time last_arrival{-1};
  // The bytes between two places of the ring. They are added up only when needed, to spare the plain packets.
  std::uint32_t summed_from = 0;
  std::uint32_t summed_until = 0;
  std::uint64_t ring_bytes = 0;

  bool uses_ring = true;  ///< Its rate never changes, and every packet that is queued is sent.
  bool discipline_marks = false;
  std::uint32_t held = 0;
  Time wakeup = never;
  Time check_from{};  ///< The transmitter's own, which is 0 while any packet is held.
  double loss = 0;
  std::optional<model::RandomStream> random;    ///< Of a link that has, or will have, a loss.
  std::unique_ptr<QueueDiscipline> discipline;  ///< Null for drop-tail.
  Scheduler* scheduler = nullptr;
  Timetable timetable;
  std::unique_ptr<Queues> queues;
  std::unique_ptr<Meter> meter;  ///< Null unless it is traced.

  Queues& need_queues() { return queues ? *queues : *(queues = std::make_unique<Queues>()); }
};

/// One call's work on a link that needs checks.
class Transmitter::Settlement {
 public:
  Settlement(Transmitter& link, Time now, kernel::Tally& tally, std::vector<Fate>& fates)
      : link_(link), details_(link.details()), now_(now), tally_(tally), fates_(fates) {}

  void admit(Offered packet) {
    if (details_.timetable.first_down(now_) == now_) return drop(now_, packet);
    const bool idle = link_.busy_until_ <= now_;
    if (details_.scheduler != nullptr) return schedule(packet, idle);
    const std::uint32_t waiting = settled_and_waiting() + details_.held;
    const bool full = !idle && waiting >= link_.limit_;
    const Time idle_for = idle ? now_ - link_.busy_until_ : Time{0};
    const bool passes =
        !details_.discipline || survives(details_.discipline->on_arrival({now_, waiting, full, idle_for}), packet);
    if (!passes || full) return drop(now_, packet);
    if (details_.ecn_threshold != 0 && waiting >= details_.ecn_threshold && packet.ecn_capable) packet.marked = true;
    if (details_.held == 0 && may_settle()) return depart(packet);
    details_.need_queues().held.push(packet);
    count_held();
  }

  /// Settles the held packets whose turn has come.
  void catch_up() {
    if (details_.held != 0 && details_.timetable.first_down(now_) == now_) flush();
    while (details_.held != 0 && may_settle()) {
      --details_.held;
      if (details_.scheduler == nullptr) {
        depart(details_.queues->held.front());
        details_.queues->held.pop();
      } else if (auto [packet, verdict] = details_.scheduler->dequeue(now_, details_.discipline_marks);
                 survives(verdict, packet)) {
        transmit(packet, now_);
      } else {
        drop(now_, packet);
      }
    }
  }

  Time next_wakeup() {
    if (details_.wakeup <= now_) details_.wakeup = never;
    if (details_.held == 0) {
      link_.check_from_ = details_.check_from;
      return never;
    }
    const Time due = std::min(link_.busy_until_, details_.timetable.first_down(now_));
    return due < details_.wakeup ? details_.wakeup = due : never;
  }

 private:
  [[nodiscard]] bool may_settle() const {
    return link_.busy_until_ <= now_ || (details_.scheduler == nullptr && link_.busy_until_ < tally_.links_known_until);
  }

  std::uint32_t settled_and_waiting() {
    if (details_.uses_ring) {
      link_.tidy_ring(now_);
      return link_.tail_ - link_.head_;
    }
    std::queue<Time>& leaving = details_.queues->leaving;
    while (!leaving.empty() && leaving.front() <= now_) leaving.pop();
    return static_cast<std::uint32_t>(leaving.size());
  }

  bool survives(QueueDiscipline::Verdict verdict, Offered& packet) const {
    if (verdict == QueueDiscipline::Verdict::pass) return true;
    packet.marked = details_.discipline_marks && packet.ecn_capable;
    return packet.marked;
  }

  void count_held() {
    ++details_.held;
    link_.check_from_ = {};
  }

  void schedule(const Offered& packet, bool idle) {
    details_.scheduler->enqueue(packet);
    count_held();
    if (idle || details_.held <= link_.limit_) return;
    details_.scheduler->shed(details_.queues->shed);
    drop_shed();
  }

  void flush() {
    Details::Queues& queues = *details_.queues;
    if (details_.scheduler != nullptr) details_.scheduler->flush(queues.shed);
    for (; !queues.held.empty(); queues.held.pop()) queues.shed.push_back(queues.held.front());
    drop_shed();
  }

  void drop_shed() {
    for (const Offered& packet : details_.queues->shed) drop(now_, packet);
    details_.held -= static_cast<std::uint32_t>(details_.queues->shed.size());
    details_.queues->shed.clear();
  }

  /// The packet is the next to leave a FIFO queue, now or later.
  void depart(Offered packet) {
    const Time start = std::max(packet.time, link_.busy_until_);
    if (details_.uses_ring) {
      if (start != packet.time && (!link_.sizes_ || link_.tail_ - link_.head_ > link_.mask_)) link_.grow_ring();
      start == packet.time ? link_.empty_ring() : link_.enter_ring(packet.ip.size);
      return transmit(packet, start);
    }
    const Time failure = details_.timetable.first_down(packet.time);
    if (start != packet.time) details_.queues->leaving.push(std::min(start, failure));
    if (failure <= start && tally_.happens(failure)) return drop(failure, packet);
    take_changes(start);
    if (tally_.happens(start) && details_.discipline &&
        !survives(details_.discipline->on_departure({start, start - packet.time}), packet)) {
      return drop(start, packet);
    }
    transmit(packet, start);
  }

  void take_changes(Time time) {
    while (const model::LinkChange* change = details_.timetable.take(time)) {
      link_.delay_ = change->delay.value_or(link_.delay_);
      details_.loss = change->loss.value_or(details_.loss);
      if (!change->rate_bps) continue;
      link_.serialise_ = model::Serialiser(*change->rate_bps);
      if (details_.discipline) details_.discipline->on_rate_change(*change->rate_bps);
    }
  }

  void transmit(const Offered& packet, Time start) {
    if (details_.scheduler != nullptr) take_changes(start);
    const Time earlier_arrival =
        std::max(details_.last_arrival, details_.uses_ring ? after(link_.busy_until_, link_.delay_) : Time{-1});
    const bool waited = packet.time < link_.busy_until_;
    const model::Serialiser::Span span =
        link_.serialise_(packet.ip.size, waited ? link_.carry_ : model::Serialiser::fresh);
    link_.busy_until_ = after(start, span.duration);
    link_.carry_ = span.carry;
    // A link whose delay has fallen still keeps its packets in order.
    const Time arrival = std::max(after(link_.busy_until_, link_.delay_), earlier_arrival);
    if (arrival != details_.last_arrival) details_.ties = 0;
    if (arrival == earlier_arrival && arrival != never) ++details_.ties;
    details_.last_arrival = arrival;
    if (tally_.happens(start)) {
      link_.count_hop(start, packet.ip, tally_);
      const bool lost = details_.loss > 0 && details_.random->uniform() < details_.loss;
      if (details_.meter) details_.meter->add({start, packet.ip.size, !lost, false, packet.marked && !lost});
      if (lost) return drop(start, packet);
      tally_.marked += packet.marked ? 1 : 0;
    }
    fates_.push_back({packet.handle, false, packet.marked, arrival, details_.ties});
  }

  void drop(Time time, const Offered& packet) {
    ++details_.drops;
    if (details_.meter) details_.meter->add({.time = time, .leaves_queue = true, .is_drop = true});
    tally_.drop(time, link_.channel_, packet.ip);
    fates_.push_back({packet.handle, true, false, time, 0});
  }

  Transmitter& link_;
  Details& details_;
  Time now_;
  kernel::Tally& tally_;
  std::vector<Fate>& fates_;
};

Transmitter::Transmitter() = default;
Transmitter::Transmitter(Transmitter&&) noexcept = default;
Transmitter& Transmitter::operator=(Transmitter&&) noexcept = default;
Transmitter::~Transmitter() = default;

Transmitter::Transmitter(const model::Network& network, const model::Link& link, unsigned from_end)
    : channel_(model::channel_of(link.id, from_end)) {
  const model::Direction way = network.direction(link, from_end);
  const model::QueueOptions& queue = network.queues[way.queue];
  serialise_ = model::Serialiser(way.rate_bps);
  delay_ = way.delay;
  limit_ = queue.limit;
  if (delay_ < far_from_never && way.loss == 0) check_from_ = std::min(network.stop, far_from_never);
  if (queue.ecn_threshold != 0) details().ecn_threshold = queue.ecn_threshold;
  if (way.loss > 0) {
    details().loss = way.loss;
    details_->random.emplace(network.seed, model::Purpose::link_loss, channel_);
  }
  for (const model::LinkChange& change : network.changes_of(channel_)) expect(change, network.seed);
  if (!queue.is_drop_tail()) {
    stop_using_ring();
    details_->discipline =
        QueueDiscipline::make({queue.discipline, way.rate_bps, {network.seed, model::Purpose::queue_drop, channel_}});
    details_->scheduler = details_->discipline->as_scheduler();
    details_->discipline_marks = queue.ecn.value_or(false);
  }
}

Transmitter::Details& Transmitter::details() {
  if (!details_) {
    details_ = std::make_unique<Details>();
    details_->check_from = check_from_;
  }
  return *details_;
}

Time Transmitter::offer(const Offered& packet, kernel::Tally& tally, std::vector<Fate>& fates) {
  Settlement settlement(*this, packet.time, tally, fates);
  settlement.catch_up();
  settlement.admit(packet);
  settlement.catch_up();
  if (details_->meter) details_->meter->after_offer(packet.time);
  return settlement.next_wakeup();
}

Time Transmitter::wake(Time now, kernel::Tally& tally, std::vector<Fate>& fates) {
  Settlement settlement(*this, now, tally, fates);
  settlement.catch_up();
  return settlement.next_wakeup();
}

void Transmitter::expect(const model::LinkChange& change, std::uint64_t seed) {
  if (!change.up && !change.rate_bps && !change.delay && !change.loss) return;
  stop_using_ring();
  if (change.loss && !details_->random) details_->random.emplace(seed, model::Purpose::link_loss, channel_);
  details_->timetable.add(change);
}

kernel::Probe Transmitter::make_probe() {
  check_from_ = details().check_from = {};
  details_->meter = std::make_unique<Meter>();
  return [meter = details_->meter.get()](Time time) { return meter->read(time); };
}

bool Transmitter::has_scheduler() const { return details_ && details_->scheduler != nullptr; }

kernel::ChannelOutcome Transmitter::outcome() const {
  return {channel_, packets_, bytes_, details_ ? details_->drops : 0};
}

// The packets in the ring follow each other without a gap, so each one's start can be counted back from the end.
Time Transmitter::first_start() {
  Details& sums = *details_;
  if (sums.summed_from != head_) {
    sums.summed_from = sums.summed_until = head_;
    sums.ring_bytes = 0;
  }
  while (sums.summed_until != tail_) sums.ring_bytes += sizes_[sums.summed_until++ & mask_];
  return busy_until_ - serialise_.of_last(sums.ring_bytes, carry_);
}

// Only after first_start.
void Transmitter::leave_ring() {
  details_->ring_bytes -= sizes_[head_++ & mask_];
  details_->summed_from = head_;
}

void Transmitter::tidy_ring(Time now) {
  if (busy_until_ <= now) empty_ring();
  while (head_ != tail_ && first_start() <= now) leave_ring();
}

void Transmitter::grow_ring() {
  const std::uint32_t size = sizes_ ? 2 * (mask_ + 1) : first_ring_size;
  auto sizes = std::make_unique<std::uint16_t[]>(size);
  for (std::uint32_t index = head_; index != tail_; ++index) sizes[index & (size - 1)] = sizes_[index & mask_];
  sizes_ = std::move(sizes);
  mask_ = size - 1;
  sure_room_ = std::min({size, limit_, details_->ecn_threshold != 0 ? details_->ecn_threshold : limit_});
}

void Transmitter::stop_using_ring() {
  if (!std::exchange(details().uses_ring, false)) return;
  check_from_ = details_->check_from = {};
  if (packets_ != 0 && after(busy_until_, delay_) != details_->last_arrival) {
    details_->last_arrival = after(busy_until_, delay_);
    details_->ties = 0;
  }
  std::queue<Time>& leaving = details_->need_queues().leaving;
  for (; head_ != tail_; leave_ring()) leaving.push(first_start());
}

}  // namespace dsb::link
