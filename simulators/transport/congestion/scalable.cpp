#include <cmath>

#include "congestion/newreno.hpp"

namespace dsb::transport {
namespace {

/// Scalable TCP (Kelly, 2003): the window grows and shrinks in proportion, so it recovers from a loss in the same
/// number of round trips at any size. A small window behaves as NewReno's.
class Scalable final : public NewReno {
 public:
  explicit Scalable(const Setup& setup)
      : increase_(setup.model.number("increase")), decrease_(setup.model.number("decrease")) {}

  std::int64_t increase(const Acknowledgment& acknowledgment) override {
    if (acknowledgment.window < legacy_segments * acknowledgment.segment) return NewReno::increase(acknowledgment);
    spare_bytes_ += increase_ * static_cast<double>(acknowledgment.bytes);
    const double whole_bytes = std::floor(spare_bytes_);
    spare_bytes_ -= whole_bytes;
    return static_cast<std::int64_t>(whole_bytes);
  }

  std::int64_t threshold_after(const Loss& loss) override {
    if (loss.window < legacy_segments * loss.segment) return NewReno::threshold_after(loss);
    return static_cast<std::int64_t>((1 - decrease_) * static_cast<double>(loss.window));
  }

 private:
  static constexpr std::int64_t legacy_segments = 16;

  double increase_;
  double decrease_;
  double spare_bytes_ = 0;
};

}  // namespace

std::unique_ptr<CongestionControl> make_scalable(const CongestionControl::Setup& setup) {
  return std::make_unique<Scalable>(setup);
}

}  // namespace dsb::transport
