#pragma once

#include <cstdint>
#include <string>

#include "model/time.hpp"
#include "schemas/wording.hpp"

/// Figures as people read them.
namespace dsb::launcher {

using model::in_seconds;
using schemas::counted;
using schemas::grouped;

/// Four significant digits in the unit that suits: "5.067 s", "200 ms".
std::string duration_text(double seconds);

/// "42%", and at most 100.
std::string percent_text(double part, double whole);
/// Three significant digits: "1.01 GB".
std::string size_text(std::uint64_t bytes);

}  // namespace dsb::launcher
