#include <algorithm>
#include <deque>
#include <map>
#include <utility>

#include "codel_law.hpp"
#include "link/scheduler.hpp"
#include "schemas/flow_hash.hpp"

namespace dsb::link {
namespace {

/// FQ-CoDel (RFC 8290): a CoDel queue for each flow, served in turn, and those that have just become busy first.
class FqCodel final : public Scheduler {
 public:
  explicit FqCodel(const Setup& setup)
      : options_(setup.model),
        quantum_(static_cast<std::int64_t>(setup.model.number("quantum"))),
        queue_count_(static_cast<std::uint32_t>(setup.model.number("queues"))),
        salt_(model::RandomStream(setup.random).next()) {}

  void enqueue(const Offered& packet) override {
    Queue& queue = queues_[schemas::choose_by_hash(packet.flow, salt_, queue_count_)];
    queue.packets.push_back(packet);
    queue.bytes += packet.ip.size;
    if (std::exchange(queue.is_listed, true)) return;
    queue.credit = quantum_;
    new_.push_back(&queue);
  }

  void shed(std::vector<Offered>& dropped) override {
    Queue& fattest =
        std::ranges::max_element(queues_, {}, [](const auto& entry) { return entry.second.bytes; })->second;
    for (std::size_t count = std::clamp<std::size_t>(fattest.packets.size() / 2, 1, most_shed); count > 0; --count) {
      dropped.push_back(fattest.take());
    }
  }

  Choice dequeue(Time now, bool marks) override {
    while (true) {
      std::deque<Queue*>& list = new_.empty() ? old_ : new_;
      Queue& queue = *list.front();
      if (queue.credit > 0 && !queue.packets.empty()) return take_from(queue, now, marks);
      list.pop_front();
      // A new queue that has run empty waits once among the old, so that a flow cannot stay new by pausing.
      queue.is_listed = queue.credit <= 0 || &list == &new_;
      if (queue.credit <= 0) queue.credit += quantum_;
      if (queue.is_listed) old_.push_back(&queue);
    }
  }

  void flush(std::vector<Offered>& dropped) override {
    for (auto& [number, queue] : queues_) {
      while (!queue.packets.empty()) dropped.push_back(queue.take());
    }
  }

 private:
  static constexpr std::size_t most_shed = 64;

  struct Queue {
    Offered take() {
      const Offered packet = packets.front();
      packets.pop_front();
      bytes -= packet.ip.size;
      return packet;
    }

    std::deque<Offered> packets;
    std::uint64_t bytes = 0;
    std::int64_t credit = 0;
    bool is_listed = false;
    CodelLaw law;
  };

  Choice take_from(Queue& queue, Time now, bool marks) {
    const Offered packet = queue.take();
    const bool drops = queue.law.drops(options_, now, now - packet.time, queue.bytes <= CodelLaw::full_packet_bytes);
    if (!drops || (marks && packet.ecn_capable)) queue.credit -= packet.ip.size;
    return {packet, drops ? Verdict::drop : Verdict::pass};
  }

  CodelLaw::Options options_;
  std::int64_t quantum_;
  std::uint32_t queue_count_;
  std::uint64_t salt_;
  std::map<std::uint32_t, Queue> queues_;  // Those that have been used.
  std::deque<Queue*> new_;
  std::deque<Queue*> old_;
};

}  // namespace

std::unique_ptr<QueueDiscipline> make_fq_codel(const QueueDiscipline::Setup& setup) {
  return std::make_unique<FqCodel>(setup);
}

}  // namespace dsb::link
