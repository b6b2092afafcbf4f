#include "congestion/newreno.hpp"

namespace dsb::transport {
namespace {

/// Data Center TCP (RFC 8257): marks cut the window in proportion to the share of the bytes that had one.
class Dctcp final : public NewReno {
 public:
  explicit Dctcp(const Setup& setup) : gain_(setup.model.number("gain")) {}

  [[nodiscard]] bool counts_marks() const override { return true; }

  void on_echo(const Echo& echo) override {
    acknowledged_ += echo.bytes;
    if (echo.marked) marked_ += echo.bytes;
    if (!echo.ends_round) return;
    alpha_ += gain_ * (static_cast<double>(marked_) / static_cast<double>(acknowledged_) - alpha_);
    acknowledged_ = marked_ = 0;
  }

  std::int64_t threshold_after_mark(const Loss& loss) override {
    return static_cast<std::int64_t>(static_cast<double>(loss.window) * (1 - alpha_ / 2));
  }

  /// By bytes, so that a window grows by a segment in a round trip with delayed ACKs too (RFC 5681, 3.1).
  std::int64_t increase(const Acknowledgment& acknowledgment) override {
    spare_ += std::min(acknowledgment.bytes, acknowledgment.window) * acknowledgment.segment;
    const std::int64_t whole_bytes = spare_ / acknowledgment.window;
    spare_ -= whole_bytes * acknowledgment.window;
    return whole_bytes;
  }

 private:
  double gain_;
  double alpha_ = 1;  // The moving average of the share that was marked.
  std::int64_t acknowledged_ = 0;
  std::int64_t marked_ = 0;
  std::int64_t spare_ = 0;
};

}  // namespace

std::unique_ptr<CongestionControl> make_dctcp(const CongestionControl::Setup& setup) {
  return std::make_unique<Dctcp>(setup);
}

}  // namespace dsb::transport
