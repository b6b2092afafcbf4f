#include "console/units.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace dsb::launcher {

std::string duration_text(double seconds) {
  if (seconds >= 1000) return grouped(static_cast<std::uint64_t>(seconds)) + " s";
  if (seconds >= 1 || seconds <= 0) return fmt::format("{:.4g} s", seconds);
  if (seconds >= 1e-3) return fmt::format("{:.4g} ms", seconds * 1e3);
  if (seconds >= 1e-6) return fmt::format("{:.4g} us", seconds * 1e6);
  return fmt::format("{:.4g} ns", seconds * 1e9);
}

std::string percent_text(double part, double whole) {
  return fmt::format("{:.0f}%", whole > 0 ? std::min(100.0, 100 * part / whole) : 0);
}

std::string size_text(std::uint64_t bytes) {
  auto size = static_cast<double>(bytes);
  for (const char* unit : {"B", "kB", "MB", "GB", "TB", "PB"}) {
    if (size < 999.5) return fmt::format("{:.3g} {}", size, unit);
    size /= 1000;
  }
  return fmt::format("{:.3g} EB", size);
}

}  // namespace dsb::launcher
