#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace dsb::reader {

/// A distribution of flows' sizes, which is uniform between the points that a file gives.
class SizeDistribution {
 public:
  /// Each line of `text` is a size and the share of the flows that are no larger, in percent or as a fraction. A size
  /// counts `unit` bytes. Throws InputError.
  SizeDistribution(const std::string& text, const std::string& name, std::optional<std::uint64_t> unit,
                   std::vector<std::string>& notes);

  /// The size below which this share of the flows lies.
  [[nodiscard]] std::uint64_t at(double share) const;
  [[nodiscard]] double mean() const;

 private:
  struct Point {
    double bytes;
    double share;
  };

  std::vector<Point> points_;  // The shares rise from 0 to 1.
};

}  // namespace dsb::reader
