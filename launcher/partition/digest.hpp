#pragma once

#include <string>

#include "partition/partition.hpp"

namespace dsb::launcher {

/// Differs between runs that differ in their network or its partition. Recordings hold it, so it must not change.
std::string run_digest(const model::Scenario& scenario, const Partition& partition);

}  // namespace dsb::launcher
