#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/time.hpp"

namespace dsb::schemas {

/// Delivered bytes over time, in at most `max_bins` bins whose width doubles as the run grows. Widths are powers of
/// two, so adding one series' bins to another gives what one series would have counted alone.
class ThroughputSeries {
 public:
  static constexpr std::size_t max_bins = 512;

  void add(base::Time time, std::uint64_t bytes) {
    const auto nanoseconds = static_cast<std::uint64_t>(time.count());
    if ((nanoseconds >> shift_) >= bins_.size()) reach(nanoseconds);
    bins_[nanoseconds >> shift_] += bytes;
  }

  [[nodiscard]] base::Time bin_width() const { return base::Time{std::int64_t{1} << shift_}; }
  [[nodiscard]] const std::vector<std::uint64_t>& bins() const { return bins_; }

  /// Calls `visit(start, bytes)` for each bin that is not empty.
  template <class Visit>
  void for_each_bin(const Visit& visit) const {
    for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
      if (bins_[bin] != 0) visit(bin_width() * static_cast<std::int64_t>(bin), bins_[bin]);
    }
  }

 private:
  void reach(std::uint64_t nanoseconds) {
    for (; (nanoseconds >> shift_) >= max_bins; ++shift_) {
      std::vector<std::uint64_t> wider((bins_.size() + 1) / 2);
      for (std::size_t bin = 0; bin < bins_.size(); ++bin) wider[bin / 2] += bins_[bin];
      bins_.swap(wider);
    }
    bins_.resize((nanoseconds >> shift_) + 1);
  }

  unsigned shift_ = 10;
  std::vector<std::uint64_t> bins_;
};

}  // namespace dsb::schemas
