#pragma once

#include <optional>
#include <vector>

#include "model/network.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

/// `lone_completions` is as routing::lone_completions gives it.
void add_slowdowns(const model::Network& network, std::vector<float> lone_completions, Results& results);

/// Nothing if the flow did not complete, or it is not known how long it would take alone.
std::optional<double> slowdown_of(const model::Flow& flow, const Results& results);

}  // namespace dsb::launcher
