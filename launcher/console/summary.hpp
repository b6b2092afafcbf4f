#pragma once

#include <cstdint>
#include <string>

#include "results/results.hpp"

namespace dsb::launcher {

/// The results for a person to read.
std::string summary_text(const Results& results);

}  // namespace dsb::launcher
