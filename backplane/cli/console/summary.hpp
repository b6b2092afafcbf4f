#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "partition/partition.hpp"
#include "results/results.hpp"
#include "schemas/scenario.hpp"

namespace dsb::cli {

/// The results for a person to read.
std::string summary_text(const Results& results);

/// Why the run was slow, in one line, if blocking or imbalance dominated. `cores` is how many all its federates shared,
/// or 0 if they ran on several hosts.
std::optional<std::string> slowness_hint(const model::Scenario& scenario, const Partition& partition,
                                         const Performance& performance, std::uint32_t cores);

}  // namespace dsb::cli
