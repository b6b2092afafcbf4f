#pragma once

#include <cstdint>
#include <optional>

#include "base/time.hpp"

namespace dsb::schemas {

/// What becomes of one direction of a link at a time. What it leaves out stays as it was.
struct LinkChange {
  std::uint32_t channel = 0;
  base::Time at{};
  std::optional<bool> up{};
  std::optional<std::uint64_t> rate_bps{};
  std::optional<base::Time> delay{};
  std::optional<double> loss{};
  std::optional<double> weight{};
};

}  // namespace dsb::schemas
