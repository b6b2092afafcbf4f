// The Ideal Simulation Protocol, as Varga, Sekercioglu and Egan use it in "A Practical Efficiency Criterion for the
// Null Message Algorithm". A recording says when each update will arrive, so a federate waits only for updates that
// really come, and nothing is sent but updates.

#include <fmt/core.h>

#include <functional>
#include <queue>

#include "core/describe.hpp"
#include "sync/recording.hpp"
#include "sync/synchroniser.hpp"

namespace dsb::rtikit {
namespace {

class Ideal final : public Synchroniser {
 public:
  explicit Ideal(const Context& context) : Synchroniser(context), recorded_(read_recording(context.config)) {
    horizon_ = Time{0};
    expect_next();
  }

  void update(const Position& position) override {
    if (position.windowed || position.wanted >= horizon_ || is_blocked(position)) {
      for (const auto& output : context_.plan.outputs) context_.outbox.seal(output.peer);
      const Time floor = std::min(position.wanted, lbts_);
      horizon_ = after(floor, interval(context_.plan.influence.lookahead));
    }
    check_for_deadlock(position);
  }

  void on_arrivals(Rank peer, std::span<const Arrival> arrivals) override {
    for (const Arrival& arrival : arrivals) {
      early_.push({arrival.time, peer});
      for (; !early_.empty() && next_ < recorded_.size() && early_.top() == recorded_[next_]; ++next_) early_.pop();
    }
    if (!early_.empty() && (next_ == recorded_.size() || early_.top() < recorded_[next_])) {
      diverge("got an update that was not recorded", early_.top());
    }
    expect_next();
  }

  Rank awaited() const override { return next_ < recorded_.size() ? static_cast<Rank>(recorded_[next_].sender) : 0; }

 private:
  void expect_next() { lbts_ = next_ < recorded_.size() ? recorded_[next_].time : never; }

  /// A simulator that does not repeat itself may never send what is awaited. After a long wait a reduction finds out.
  void check_for_deadlock(const Position& position) {
    Reduction& reduction = context_.reduction;
    if (!reduction.running() && (position.stalled || reduction.invited())) reduction.join(position.wanted);
    for (auto result = reduction.advance(); result; result = reduction.advance()) {
      if (result->lbts > lbts_) diverge("will never get a recorded update", recorded_[next_]);
      if (reduction.invited()) reduction.join(position.wanted);
    }
  }

  [[noreturn]] void diverge(std::string_view what, const RecordedArrival& arrival) const {
    const Config& config = context_.config;
    throw Error(fmt::format("the run departs from its recording: {} {}, from {} for {}", describe(config, config.rank),
                            what, describe(config, static_cast<Rank>(arrival.sender)), describe(arrival.time)));
  }

  std::vector<RecordedArrival> recorded_;
  std::size_t next_ = 0;  ///< All before it have arrived.
  /// Those that have arrived ahead of their turn.
  std::priority_queue<RecordedArrival, std::vector<RecordedArrival>, std::greater<>> early_;
};

}  // namespace

std::unique_ptr<Synchroniser> make_ideal(const Synchroniser::Context& context) {
  return std::make_unique<Ideal>(context);
}

}  // namespace dsb::rtikit
