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

  /// Throws schemas::InputError, naming the model, if it is not registered.
  static std::unique_ptr<CongestionControl> make(const Setup& setup);

  virtual ~CongestionControl() = default;

  /// The bytes to add to the window.
  virtual std::int64_t increase(const Acknowledgment& acknowledgment) = 0;

  /// The new slow-start threshold. The sender raises it to two segments if it is less.
  virtual std::int64_t threshold_after(const Loss& loss) = 0;

  /// The window has fallen to one segment.
  virtual void on_timeout() {}
};

}  // namespace dsb::transport
