#include "link/queue_discipline.hpp"

namespace dsb::link {
namespace {

/// Random Early Detection (Floyd and Jacobson, 1993), counting packets, in its gentle variant.
class Red final : public QueueDiscipline {
 public:
  explicit Red(const Setup& setup)
      : low_(setup.model.number("min_threshold")),
        high_(setup.model.number("max_threshold")),
        top_chance_(setup.model.number("max_probability")),
        weight_(setup.model.number("weight")),
        typical_transmission_(model::transmission_time(typical_packet_bytes, setup.rate_bps)),
        random_(setup.random) {}

  Verdict on_arrival(const Arrival& arrival) override {
    // The average ages over idle time as if typical packets had found the queue empty.
    const std::uint64_t idle_packets = arrival.idle_for / typical_transmission_;
    average_ = average_ * power(1 - weight_, idle_packets + 1) + weight_ * arrival.waiting;
    if (average_ < low_ || arrival.waiting <= 1) {
      since_drop_ = 0;
      return Verdict::pass;
    }
    const double chance = average_ < high_ ? top_chance_ * (average_ - low_) / (high_ - low_)
                                           : top_chance_ + (1 - top_chance_) * (average_ - high_) / high_;
    // Raising the chance with each packet let through spaces the drops evenly.
    const double spent = static_cast<double>(since_drop_++) * chance;
    if (spent < 1 && random_.uniform() >= chance / (1 - spent)) return Verdict::pass;
    since_drop_ = 0;
    return Verdict::drop;
  }

  void on_rate_change(std::uint64_t rate_bps) override {
    typical_transmission_ = model::transmission_time(typical_packet_bytes, rate_bps);
  }

 private:
  static constexpr std::uint16_t typical_packet_bytes = 500;

  /// std::pow may round differently from one processor to the next.
  static double power(double base, std::uint64_t exponent) {
    double result = 1;
    for (; exponent != 0; exponent /= 2, base *= base) {
      if (exponent % 2 != 0) result *= base;
    }
    return result;
  }

  double low_;
  double high_;
  double top_chance_;
  double weight_;
  Time typical_transmission_;
  model::RandomStream random_;
  double average_ = 0;
  std::uint64_t since_drop_ = 0;
};

}  // namespace

std::unique_ptr<QueueDiscipline> make_red(const QueueDiscipline::Setup& setup) { return std::make_unique<Red>(setup); }

}  // namespace dsb::link
