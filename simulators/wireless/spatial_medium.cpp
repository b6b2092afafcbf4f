// Each radio has its own view of the channel, made of the powers that reach it.
#include <algorithm>
#include <vector>

#include "model/portable_math.hpp"
#include "model/random.hpp"
#include "wireless/error_model.hpp"
#include "wireless/medium.hpp"
#include "wireless/power_table.hpp"

namespace dsb::wireless {
namespace {

constexpr RadioIndex nobody = 0xffffffff;

/// A reservation made by an RTS lapses unless another frame has begun this long after it.
constexpr Time rts_patience = 2 * sifs + cts_airtime + 2 * slot;

class SpatialMedium final : public Medium {
 public:
  SpatialMedium(const model::Cell& cell, const model::Network& network)
      : powers_(cell, network),
        views_(cell.radios.size()),
        random_(network.seed, model::Purpose::reception, static_cast<std::uint64_t>(cell.id)) {}

  void back_off(RadioIndex radio, std::uint32_t slots, Time now) override {
    View& view = views_[radio];
    view.slots = slots;
    view.backoff_from = after(now, difs);
  }

  void contend(RadioIndex radio) override {
    View& view = views_[radio];
    view.contending = true;
    view.access = view.busy ? never : runs_out(view);
    next_access_ = std::min(next_access_, Access{view.access, radio});
  }

  [[nodiscard]] Access next_access() const override { return next_access_; }

  void grant(RadioIndex radio) override {
    views_[radio].contending = false;
    views_[radio].access = never;
  }

  void begin(const Frame& frame, Time now) override {
    const std::vector<double>& powers = powers_.radiate(frame.transmitter, now);
    views_[frame.transmitter].transmitting = true;
    views_[frame.transmitter].reception.transmitter = nobody;
    next_access_ = {};
    for (RadioIndex radio = 0; radio < views_.size(); ++radio) {
      View& view = views_[radio];
      count_errors(view, now);
      view.power += powers[radio];
      if (!view.transmitting) synchronise(view, frame, powers[radio], now);
      if (!view.busy && is_busy(view)) stop_counting(view, now);
      if (view.access < next_access_.time) next_access_ = {view.access, radio};
    }
  }

  bool end(const Frame& frame, Time now) override {
    const std::vector<double>& totals = powers_.silence(frame.transmitter);
    views_[frame.transmitter].transmitting = false;
    bool arrived = false;
    next_access_ = {};
    for (RadioIndex radio = 0; radio < views_.size(); ++radio) {
      View& view = views_[radio];
      count_errors(view, now);
      view.power = totals[radio];
      if (view.reception.transmitter == frame.transmitter && decode(view, now)) {
        if (radio == frame.receiver) {
          arrived = true;
        } else {
          reserve(view, frame, now);
        }
      }
      if (view.busy && !is_busy(view)) resume_counting(view, now);
      if (view.access < next_access_.time) next_access_ = {view.access, radio};
    }
    return arrived;
  }

  void move(RadioIndex radio, const model::Position& position) override { powers_.move(radio, position); }

  [[nodiscard]] bool has_slots_left(RadioIndex radio, Time now) const override {
    const View& view = views_[radio];
    return view.slots > 0 && (view.busy || runs_out(view) > now);
  }

  [[nodiscard]] bool senses_carrier(RadioIndex radio) const override { return views_[radio].busy; }

  [[nodiscard]] bool is_reserved(RadioIndex radio, Time now) const override { return now < views_[radio].nav; }

 private:
  /// The one frame that a radio is locked on to.
  struct Reception {
    RadioIndex transmitter = nobody;
    Rate rate = Rate::mbps6;
    double signal = 0;
    Time began{};
    Time counted_until{};
    double errors = 0;  ///< The expected bit errors up to `counted_until`.
  };

  struct View {
    double power = 0;  ///< The total that it receives from all frames on the air.
    Reception reception;
    Time nav{};
    Time rts_nav{};  ///< Becomes the NAV if a frame begins by `rts_deadline`.
    Time rts_deadline{};
    Time eifs_until{};
    Time idle_from{};  ///< When the wait after the last busy period is over.
    Time backoff_from{};
    std::int64_t slots = 0;
    Time access = never;
    bool transmitting = false;
    bool busy = false;
    bool contending = false;
  };

  static Time counting_from(const View& view) { return std::max(view.backoff_from, view.idle_from); }
  static Time runs_out(const View& view) { return after(counting_from(view), view.slots * slot); }

  [[nodiscard]] bool is_busy(const View& view) const {
    return view.transmitting || powers_.budget().senses_carrier(view.power);
  }

  static void stop_counting(View& view, Time now) {
    view.busy = true;
    view.slots = std::max<std::int64_t>(0, view.slots - slots_before_noticing(counting_from(view), now));
    // A radio whose backoff runs out before it notices the frame transmits all the same.
    if (view.access >= after(now, detection_time)) view.access = never;
  }

  static void resume_counting(View& view, Time now) {
    view.busy = false;
    view.idle_from = std::max(view.eifs_until, after(std::max(now, view.nav), difs));
    if (view.contending && view.access == never) view.access = runs_out(view);
  }

  /// Of preambles that begin together a radio takes the strongest, if it stands out. Later ones only interfere.
  void synchronise(View& view, const Frame& frame, double signal, Time now) const {
    Reception& reception = view.reception;
    const bool locked = reception.transmitter != nobody;
    if (locked && now - reception.began >= detection_time) return;
    if (!locked || signal > reception.signal) {
      reception = {frame.transmitter, frame.rate, signal, now, after(now, preamble), 0};
    }
    if (!powers_.budget().detects_preamble(reception.signal, view.power - reception.signal)) {
      reception.transmitter = nobody;
    } else if (now <= view.rts_deadline) {
      view.nav = std::max(view.nav, view.rts_nav);
    }
  }

  /// Accounts for the bits received since the interference last changed.
  void count_errors(View& view, Time now) const {
    Reception& reception = view.reception;
    if (reception.transmitter == nobody || now <= reception.counted_until) return;
    const double sinr = reception.signal / (powers_.budget().noise() + (view.power - reception.signal));
    const double bits = 1e-3 * static_cast<double>((now - reception.counted_until).count() * mbps(reception.rate));
    reception.errors += bits * errors_per_bit(reception.rate, sinr);
    reception.counted_until = now;
  }

  bool decode(View& view, Time now) {
    view.reception.transmitter = nobody;
    const bool intact = view.reception.errors == 0 || random_.uniform() < model::math::exp(-view.reception.errors);
    view.eifs_until = intact ? Time{} : after(now, eifs);
    return intact;
  }

  static void reserve(View& view, const Frame& frame, Time now) {
    Time until = after(now, frame.reservation);
    if (frame.type == FrameType::rts) {
      view.rts_nav = until;
      view.rts_deadline = after(now, rts_patience);
      until = std::min(until, after(view.rts_deadline, preamble));
    }
    view.nav = std::max(view.nav, until);
  }

  PowerTable powers_;
  std::vector<View> views_;
  Access next_access_;
  model::RandomStream random_;
};

}  // namespace

std::unique_ptr<Medium> make_spatial_medium(const model::Cell& cell, const model::Network& network) {
  return std::make_unique<SpatialMedium>(cell, network);
}

}  // namespace dsb::wireless
