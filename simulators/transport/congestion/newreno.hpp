#pragma once

#include <algorithm>

#include "congestion/congestion_control.hpp"

namespace dsb::transport {

/// Additive increase and multiplicative decrease (RFC 5681).
class NewReno : public CongestionControl {
 public:
  std::int64_t increase(const Acknowledgment& acknowledgment) override {
    return std::max<std::int64_t>(acknowledgment.segment * acknowledgment.segment / acknowledgment.window, 1);
  }

  std::int64_t threshold_after(const Loss& loss) override { return loss.window / 2; }
};

}  // namespace dsb::transport
