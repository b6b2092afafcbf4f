#include "core/describe.hpp"

#include <fmt/core.h>

namespace dsb::rtikit {

std::string describe(const Config& config, Rank rank) { return fmt::format("federate \"{}\"", config.names.at(rank)); }

std::string describe(Time time) { return time == never ? "never" : fmt::format("{} ns", time.count()); }

}  // namespace dsb::rtikit
