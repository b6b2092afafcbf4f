// The Ideal Simulation Protocol, as Varga, Sekercioglu and Egan use it in "A Practical Efficiency Criterion for the
// Null Message Algorithm". A recording says when each update will arrive, so a federate waits only for updates that
// really come, and nothing is sent but updates.

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "core/describe.hpp"
#include "sync/recording.hpp"
#include "sync/synchroniser.hpp"

namespace dsb::rtikit {
namespace {

class Ideal final : public Synchroniser {
 public:
  explicit Ideal(const Context& context)
      : Synchroniser(context), recorded_(read_recording(context.config)), arrived_(recorded_.size()) {
    horizon_ = Time{0};
    expect_next();
  }

  void update(const AdvanceRequest& request) override {
    if (request.windowed || request.wanted >= horizon_ || is_blocked(request)) {
      for (const auto& output : context_.plan.outputs) context_.outbox.seal(output.peer);
      const Time floor = std::min(request.wanted, lbts_);
      horizon_ = after(floor, longest_window_);
    }
    check_for_deadlock(request);
  }

  void on_arrivals(Rank peer, std::span<const Arrival> arrivals) override {
    std::size_t place = next_;
    for (const Arrival& arrival : arrivals) {
      const RecordedArrival seen{arrival.time, peer};
      place = find_awaited(seen, place);
      if (place == recorded_.size() || recorded_[place] != seen) diverge("got an update that was not recorded", seen);
      arrived_[place++] = 1;
    }
    while (next_ < recorded_.size() && arrived_[next_] != 0) ++next_;
    expect_next();
  }

  Rank awaited() const override { return next_ < recorded_.size() ? static_cast<Rank>(recorded_[next_].sender) : 0; }

 private:
  void expect_next() { lbts_ = next_ < recorded_.size() ? recorded_[next_].time : never; }

  /// The first place from `first` on that holds `seen` and still awaits it, or else where it would be. A batch is
  /// sorted, so that is seldom far, and the steps double from 1. A ceiling must cost less than what it measures.
  std::size_t find_awaited(const RecordedArrival& seen, std::size_t first) const {
    const auto is_before = [&](const RecordedArrival& entry) {
      return entry < seen || (entry == seen && arrived_[&entry - recorded_.data()] != 0);
    };
    std::size_t step = 1;
    for (; first + step <= recorded_.size() && is_before(recorded_[first + step - 1]); step *= 2) first += step;
    const auto unsure = std::span(recorded_).subspan(first, std::min(step - 1, recorded_.size() - first));
    return first + (std::partition_point(unsure.begin(), unsure.end(), is_before) - unsure.begin());
  }

  /// A simulator that does not repeat itself may never send what is awaited. After a long wait a reduction finds out.
  void check_for_deadlock(const AdvanceRequest& request) {
    Reduction& reduction = context_.reduction;
    if (!reduction.running() && (request.stalled || reduction.invited())) reduction.join(request.wanted);
    for (auto result = reduction.advance(); result; result = reduction.advance()) {
      if (result->lbts > lbts_) diverge("will never get a recorded update", recorded_[next_]);
      if (reduction.invited()) reduction.join(request.wanted);
    }
  }

  [[noreturn]] void diverge(std::string_view what, const RecordedArrival& arrival) const {
    const Config& config = context_.config;
    throw Error(fmt::format("the run departs from its recording: {} {}, from {} for {}", describe(config, config.rank),
                            what, describe(config, static_cast<Rank>(arrival.sender)), describe(arrival.time)));
  }

  Time longest_window_ = interval(context_.plan.window_lookahead());
  std::vector<RecordedArrival> recorded_;
  std::vector<std::uint8_t> arrived_;  ///< A flag for each recorded arrival. Equal ones are marked in order.
  std::size_t next_ = 0;               ///< The first recorded arrival that has not come.
};

}  // namespace

std::unique_ptr<Synchroniser> make_ideal(const Synchroniser::Context& context) {
  return std::make_unique<Ideal>(context);
}

}  // namespace dsb::rtikit
