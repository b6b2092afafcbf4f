#pragma once

#include <optional>
#include <string>

#include "model/scenario.hpp"
#include "partition/partition.hpp"
#include "results/results.hpp"

/// What the figures of a run do not say by themselves.
namespace dsb::launcher {

/// Why the run was slow, in one line, if blocking or imbalance dominated. `cores` is how many all its federates shared,
/// or 0 if they ran on several hosts.
std::optional<std::string> slowness_hint(const model::Scenario& scenario, const Partition& partition,
                                         const Performance& performance, std::uint32_t cores);

/// Why flows did not complete, in one line, unless they were only cut short by the scenario's `stop`.
std::optional<std::string> incompletion_note(const model::Scenario& scenario, const Results& results);

/// Without multipath: names the busiest congested link that its flows could have gone round at no cost.
std::optional<std::string> equal_paths_note(const model::Scenario& scenario, const Results& results);

}  // namespace dsb::launcher
