#pragma once

#include <dsb/federate.hpp>

#include "kernel/tally.hpp"

namespace dsb::adapters {

/// Cuts long windows into slices, between which the progress bar moves.
class Pacer {
 public:
  explicit Pacer(Report report) : report_(report) {}

  [[nodiscard]] Time slice_end(Time begin) const { return model::after(begin, slice_); }
  void finished_slice(Time begin, Time end, const kernel::Tally& tally);

 private:
  Report report_;
  Time slice_ = std::chrono::microseconds(10);  // A large data centre takes seconds for this.
  std::uint64_t events_before_slice_ = 0;
  std::uint64_t events_reported_ = 0;
};

}  // namespace dsb::adapters
