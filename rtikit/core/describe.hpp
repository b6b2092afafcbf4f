#pragma once

#include <string>

#include "rtikit/config.hpp"

namespace dsb::rtikit {

/// `federate "name"`, as every message calls it.
std::string describe(const Config& config, Rank rank);

/// "1500 ns" or "never".
std::string describe(Time time);

}  // namespace dsb::rtikit
