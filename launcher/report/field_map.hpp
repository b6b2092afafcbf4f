#pragma once

#include <nlohmann/json_fwd.hpp>

#include "model/scenario.hpp"
#include "partition/partition.hpp"
#include "results/results.hpp"

namespace dsb::launcher {

/// The `fields` of a report: where the radios of each field stood at the end, and of each other cell with positions.
nlohmann::json field_maps(const model::Scenario& scenario, const Partition& partition, const Results& results);

}  // namespace dsb::launcher
