#pragma once

#include <algorithm>
#include <vector>

#include "model/portable_math.hpp"
#include "model/random.hpp"
#include "wireless/error_model.hpp"
#include "wireless/timing.hpp"
#include "wireless/transmission.hpp"

namespace dsb::wireless {

/// What the radios of a cell have in common. Powers are in milliwatts.
struct Hardware {
  Timing timing;
  double nearby;  ///< The power of its frames within 1 m.
  double reach_m;
  double noise;
  double sensitivity;
  double preamble_sinr;
};

/// One radio's view of a field's channel: carrier sense, reception, the NAV, and the backoff that they stop and start.
///
/// It has a clock of its own, and no events. Its state at a time follows from the signals that reached it and from what
/// it did itself, so it may lag behind the engine and be brought up to date at any moment, with the same result.
class Transceiver {
 public:
  Transceiver(const Hardware& hardware, model::RandomStream random) : hardware_(&hardware), random_(random) {
    // Made now, they lie beside those of the radios before and after it.
    coming_.reserve(2);
    present_.reserve(8);
  }

  /// A signal will be noticed at a time that has not been run. Those noticed together keep this order.
  void expect(const Transmission& transmission, Time noticed, Time end, double power) {
    auto place = coming_.end();
    while (place != coming_.begin() && place[-1].noticed <= noticed) --place;
    coming_.insert(place, {noticed, end, power, &transmission});
    next_change_ = std::min(next_change_, noticed);
  }

  /// Runs up to and including `time`, and calls `decoded(transmission, time)` for each frame that it decodes.
  void run_until(Time time, const auto& decoded) {
    while (next_change_ <= time) {
      if (!present_.empty() && present_.back().end == next_change_) {
        end_signal(next_change_, decoded);
      } else {
        begin_signal(next_change_);
      }
      find_next_change();
    }
  }

  [[nodiscard]] bool has_signals() const { return next_change_ != never; }

  void prefetch_signals() const {
    __builtin_prefetch(coming_.data());
    __builtin_prefetch(present_.data());
  }

  // For the rest, it has been run up to `now`.

  void transmit(Time now, Time airtime) {
    lock_.transmission = nullptr;
    transmits_until_ = after(now, airtime);
    add({transmits_until_, deafening, 0, nullptr});
    if (!busy_) stop_counting(now);
    find_next_change();
  }

  /// Gives up the frame that it is receiving, and those on their way.
  void go_deaf() {
    lock_.transmission = nullptr;
    coming_.clear();
    find_next_change();
  }

  /// Sets the NAV from a frame for another radio.
  void reserve(const Frame& frame, Time now) {
    const Timing& timing = hardware_->timing;
    Time until = after(now, frame.reservation);
    if (frame.type == FrameType::rts) {
      rts_nav_ = until;
      rts_deadline_ = after(now, 2 * timing.sifs + timing.cts_airtime + 2 * timing.slot + timing.detection);
      until = std::min(until, after(rts_deadline_, timing.preamble - timing.detection));
    }
    nav_ = std::max(nav_, until);
  }

  /// It is to wait DIFS from now, and then for this many idle slots.
  void back_off(std::uint32_t slots, Time now) {
    slots_ = slots;
    backoff_from_ = after(now, hardware_->timing.difs);
  }

  /// No later than `now` if the backoff is over. Otherwise it cannot be over before this, whatever is heard.
  [[nodiscard]] Time earliest_access(Time now) const {
    const Timing& timing = hardware_->timing;
    if (!busy_) {
      // A frame that arrives whole cuts EIFS short.
      const Time soon = after(now, timing.difs);
      return eifs_until_ > soon ? soon : runs_out();
    }
    const auto last_loud = std::find_if(present_.begin(), present_.end(), [this](const Signal& signal) {
      return signal.total >= hardware_->sensitivity;
    });
    return after(std::max(last_loud->end, nav_), timing.difs + slots_ * timing.slot);
  }

  [[nodiscard]] bool has_slots_left(Time now) const { return slots_ > 0 && (busy_ || runs_out() > now); }
  [[nodiscard]] bool senses_carrier() const { return busy_; }
  [[nodiscard]] bool is_reserved(Time now) const { return now < nav_; }
  /// The end of the frame whose preamble it has received, or `now` if there is none.
  [[nodiscard]] Time receiving_until(Time now) const {
    const Timing& timing = hardware_->timing;
    return lock_.transmission != nullptr && now - lock_.noticed >= timing.preamble - timing.detection ? lock_.end : now;
  }

 private:
  /// The power of its own frames, in its own ears.
  static constexpr double deafening = 1e100;

  struct Coming {
    Time noticed;
    Time end;
    double power;
    const Transmission* transmission;
  };

  struct Signal {
    Time end;
    double power;
    double total;  ///< With those that end later. So a signal that ends leaves no residue of rounding.
    const Transmission* transmission;
  };

  /// The one frame that it is receiving.
  struct Lock {
    const Transmission* transmission = nullptr;
    double power = 0;
    Time noticed{};
    Time end{};
    Time counted_until{};
    double errors = 0;  ///< The expected bit errors up to `counted_until`.
  };

  [[nodiscard]] double total_power() const { return present_.empty() ? 0 : present_.back().total; }
  [[nodiscard]] Time counting_from() const { return std::max(backoff_from_, idle_from_); }
  [[nodiscard]] Time runs_out() const { return after(counting_from(), slots_ * hardware_->timing.slot); }

  void find_next_change() {
    next_change_ =
        std::min(coming_.empty() ? never : coming_.back().noticed, present_.empty() ? never : present_.back().end);
  }

  void add(const Signal& signal) {
    std::size_t place = present_.size();
    present_.emplace_back();
    for (; place > 0 && present_[place - 1].end <= signal.end; --place) present_[place] = present_[place - 1];
    present_[place] = signal;
    for (double total = place == 0 ? 0 : present_[place - 1].total; place < present_.size(); ++place) {
      present_[place].total = total += present_[place].power;
    }
  }

  void begin_signal(Time now) {
    const Coming signal = coming_.back();
    coming_.pop_back();
    if (lock_.transmission != nullptr) count_errors(now);
    add({signal.end, signal.power, 0, signal.transmission});
    if (total_power() < hardware_->sensitivity) return;
    synchronise(signal, now);
    if (!busy_) stop_counting(now);
  }

  void end_signal(Time now, const auto& decoded) {
    const Transmission* const transmission = present_.back().transmission;
    if (lock_.transmission != nullptr) {
      count_errors(now);
      if (transmission == lock_.transmission && survives(now)) decoded(*transmission, now);
    }
    present_.pop_back();
    if (!busy_ || total_power() >= hardware_->sensitivity) return;
    busy_ = false;
    idle_from_ = std::max(eifs_until_, after(std::max(now, nav_), hardware_->timing.difs));
  }

  void stop_counting(Time now) {
    busy_ = true;
    if (slots_ == 0) return;
    const Time idle = std::max(Time{}, now - Time{1} - counting_from());
    slots_ = std::max<std::int64_t>(0, slots_ - idle / hardware_->timing.slot);
  }

  /// Of preambles that begin together it takes the strongest, if that stands out. Later ones only interfere.
  void synchronise(const Coming& signal, Time now) {
    const Timing& timing = hardware_->timing;
    const bool locked = lock_.transmission != nullptr;
    if (now - timing.detection < transmits_until_ || (locked && now - lock_.noticed >= timing.detection)) return;
    if (!locked || signal.power > lock_.power) {
      lock_ = {signal.transmission, signal.power, now, signal.end, after(now, timing.preamble - timing.detection), 0};
    }
    const double disturbance = hardware_->noise + (total_power() - lock_.power);
    if (lock_.power < hardware_->sensitivity || lock_.power < hardware_->preamble_sinr * disturbance) {
      lock_.transmission = nullptr;
    } else if (now <= rts_deadline_) {
      nav_ = std::max(nav_, rts_nav_);
    }
  }

  /// Accounts for the bits received since the interference last changed.
  void count_errors(Time now) {
    if (now <= lock_.counted_until) return;
    const Rate rate = lock_.transmission->frame.rate;
    const double errors = errors_per_bit(rate, lock_.power / (hardware_->noise + (total_power() - lock_.power)));
    if (errors != 0) {
      const double microseconds = 1e-3 * static_cast<double>((now - lock_.counted_until).count());
      lock_.errors += errors * microseconds * mbps(rate) / static_cast<double>(hardware_->timing.divider);
    }
    lock_.counted_until = now;
  }

  bool survives(Time now) {
    lock_.transmission = nullptr;
    const bool intact = lock_.errors == 0 || random_.uniform() < model::math::exp(-lock_.errors);
    eifs_until_ = intact ? Time{} : after(now, hardware_->timing.eifs);
    return intact;
  }

  Time next_change_ = never;
  const Hardware* hardware_;
  std::vector<Coming> coming_;   ///< The first to be noticed is last.
  std::vector<Signal> present_;  ///< The first to end is last.
  Lock lock_;
  bool busy_ = false;
  Time transmits_until_{};
  std::int64_t slots_ = 0;
  Time backoff_from_{};
  Time idle_from_{};  ///< When the wait after the last busy period is over.
  Time eifs_until_{};
  Time nav_{};
  Time rts_nav_{};  ///< Becomes the NAV if a frame is noticed by `rts_deadline_`.
  Time rts_deadline_{};
  model::RandomStream random_;
};

}  // namespace dsb::wireless
