#pragma once

#include <cstdint>
#include <memory>

#include "model/model_choice.hpp"

namespace dsb::transport {

/// How a TCP sender's window grows in congestion avoidance, and how far a loss cuts it. Slow start and recovery are
/// the same for all. Each end of a connection has its own. docs/writing-models.md shows how to add one.
/// Sizes are in bytes.
class CongestionControl {
 public:
  struct Setup {
    const model::ModelChoice& model;
  };

  /// An ACK of new data, in congestion avoidance.
  struct Acknowledgment {
    model::Time now;
    model::Time round_trip;  ///< Smoothed.
    std::int64_t bytes;      ///< Newly acknowledged.
    std::int64_t window;
    std::int64_t segment;
  };

  /// A loss, found by duplicate ACKs or by a timeout.
  struct Loss {
    std::int64_t window;  ///< As much of it as was in use.
    std::int64_t segment;
  };

  /// Any ACK of new data on a connection with ECN.
  struct Echo {
    std::int64_t bytes;
    bool marked;
    bool ends_round;  ///< All that was in flight when the last round ended has been acknowledged.
  };

  /// Throws schemas::InputError, naming the model, if it is not registered.
  static std::unique_ptr<CongestionControl> make(const Setup& setup);

  virtual ~CongestionControl() = default;

  /// The bytes to add to the window.
  virtual std::int64_t increase(const Acknowledgment& acknowledgment) = 0;

  /// The new slow-start threshold. The sender raises it to two segments if it is less.
  virtual std::int64_t threshold_after(const Loss& loss) = 0;

  /// The window has fallen to one segment.
  virtual void on_timeout() {}

  /// The flow has not had enough to send since the last call of this or of `increase`.
  virtual void on_window_unused(model::Time /*now*/) {}

  /// The threshold after a mark, at most once in a round trip.
  virtual std::int64_t threshold_after_mark(const Loss& loss) { return threshold_after(loss); }

  /// True if the receiver is to echo each mark by itself, and the sender is to tell `on_echo` (RFC 8257). Otherwise an
  /// echo says only that there was a mark (RFC 3168).
  [[nodiscard]] virtual bool counts_marks() const { return false; }
  virtual void on_echo(const Echo& /*echo*/) {}
};

}  // namespace dsb::transport
