#include "queueing_network.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <future>
#include <queue>

#include "rtikit/rti.hpp"

namespace cqn {
namespace {

using namespace dsb::rtikit;
using namespace std::chrono_literals;

constexpr Time delay_between_queues = 1s;
constexpr Time mean_service_time = 10s;
constexpr unsigned initial_jobs_per_queue = 2;

/// The finaliser of SplitMix64.
std::uint64_t scramble(std::uint64_t value) {
  value = (value ^ value >> 30U) * 0xBF58476D1CE4E5B9U;
  value = (value ^ value >> 27U) * 0x94D049BB133111EBU;
  return value ^ value >> 31U;
}

/// The tandems of one federate.
class Partition {
 public:
  Partition(const Model& model, Rti& rti)
      : model_(model), rti_(rti), places_(tandems * (model.queues + 1)), links_(rti.config().names.size()) {
    const Rank self = rti.config().rank;
    for (Rank peer = 0; peer < links_.size(); ++peer) {
      if (peer == self) continue;
      links_[peer] = rti.publish(LinkId{self * tandems + peer}, model.lookahead);
      rti.subscribe(LinkId{peer * tandems + self});
    }
    for (std::uint32_t place = 0; place < places_.size(); ++place) {
      if (owner(place) != self || is_switch(place)) continue;
      for (unsigned job = 0; job < initial_jobs_per_queue; ++job) calendar_.push({0s, place, Kind::arrival});
    }
  }

  Totals run() {
    rti_.start();
    const auto began = std::chrono::steady_clock::now();
    for (;;) {
      rti_.next_event_request(calendar_.empty() ? never : calendar_.top().time);
      const Time now = rti_.await_grant();
      if (now == never) break;
      while (const Reflection* job = rti_.reflect()) {
        std::uint32_t place = 0;
        std::memcpy(&place, job->bytes.data(), sizeof place);
        calendar_.push({job->time, place, Kind::arrival});
      }
      const Event event = calendar_.top();
      calendar_.pop();
      handle(event);
    }
    rti_.finish();
    totals_.run_time = std::chrono::steady_clock::now() - began;
    totals_.null_messages = rti_.statistics().null_messages;
    totals_.reductions = rti_.statistics().reductions;
    return totals_;
  }

 private:
  enum class Kind : std::uint32_t { arrival, departure };

  /// Jobs are all alike, so events that compare equal are too, and their order cannot matter.
  struct Event {
    Time time;
    std::uint32_t place;
    Kind kind;
    friend auto operator<=>(const Event&, const Event&) = default;
  };

  /// A queue or a switch.
  struct Place {
    std::uint32_t jobs = 0;
    std::uint64_t draws = 0;
  };

  bool is_switch(std::uint32_t place) const { return place % (model_.queues + 1) == model_.queues; }
  Rank owner(std::uint32_t place) const { return place / (model_.queues + 1) * links_.size() / tandems; }

  /// Each place has its own random stream.
  std::uint64_t draw(std::uint32_t place) { return scramble(scramble(place + 1) + ++places_[place].draws); }

  void handle(const Event& event) {
    ++totals_.events;
    totals_.fingerprint += scramble(event.time.count() * places_.size() + event.place);
    if (is_switch(event.place)) return route(event);
    std::uint32_t& jobs = places_[event.place].jobs;
    if (event.kind == Kind::arrival) {
      if (++jobs == 1) begin_service(event);
      return;
    }
    calendar_.push({event.time + delay_between_queues, event.place + 1, Kind::arrival});
    if (--jobs > 0) begin_service(event);
  }

  void begin_service(const Event& event) {
    const double uniform = static_cast<double>((draw(event.place) >> 11U) + 1) * 0x1p-53;
    const auto service_time = std::chrono::ceil<Time>(-std::log(uniform) * mean_service_time);
    calendar_.push({event.time + service_time, event.place, Kind::departure});
  }

  void route(const Event& event) {
    const std::uint32_t first_queue = draw(event.place) % tandems * (model_.queues + 1);
    const Time arrival = event.time + model_.lookahead;
    if (owner(first_queue) == rti_.config().rank) return calendar_.push({arrival, first_queue, Kind::arrival});
    rti_.update(links_[owner(first_queue)], arrival, std::as_bytes(std::span(&first_queue, 1)));
  }

  Model model_;
  Rti& rti_;
  std::vector<Place> places_;
  std::vector<Publication> links_;  ///< By rank.
  std::priority_queue<Event, std::vector<Event>, std::greater<>> calendar_;
  Totals totals_;
};

}  // namespace

Totals simulate(const Model& model, Config config) {
  config.token = make_token();
  config.digest = "cqn " + std::to_string(model.queues) + " " + std::to_string(model.lookahead.count());
  std::vector<std::future<Totals>> federates;
  for (config.rank = 0; config.rank < config.names.size(); ++config.rank) {
    federates.push_back(std::async(std::launch::async, [model, config] {
      Rti rti(config);
      return Partition(model, rti).run();
    }));
  }
  Totals all;
  for (auto& federate : federates) {
    const Totals part = federate.get();
    all = {all.events + part.events, all.fingerprint + part.fingerprint, all.null_messages + part.null_messages,
           part.reductions, std::max(all.run_time, part.run_time)};
  }
  return all;
}

}  // namespace cqn
