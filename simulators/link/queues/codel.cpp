#include "codel_law.hpp"
#include "link/queue_discipline.hpp"

namespace dsb::link {
namespace {

/// Controlled Delay (RFC 8289).
class Codel final : public QueueDiscipline {
 public:
  explicit Codel(const Setup& setup)
      : options_(setup.model),
        full_transmission_(model::transmission_time(CodelLaw::full_packet_bytes, setup.rate_bps)) {}

  Verdict on_departure(const Departure& departure) override {
    // The RFC spares a packet with at most one behind it. Those are not known yet, so the backlog ahead stands in.
    const bool nearly_empty = departure.sojourn <= full_transmission_;
    return law_.drops(options_, departure.now, departure.sojourn, nearly_empty) ? Verdict::drop : Verdict::pass;
  }

  void on_rate_change(std::uint64_t rate_bps) override {
    full_transmission_ = model::transmission_time(CodelLaw::full_packet_bytes, rate_bps);
  }

 private:
  CodelLaw::Options options_;
  Time full_transmission_;
  CodelLaw law_;
};

}  // namespace

std::unique_ptr<QueueDiscipline> make_codel(const QueueDiscipline::Setup& setup) {
  return std::make_unique<Codel>(setup);
}

}  // namespace dsb::link
