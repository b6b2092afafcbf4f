#pragma once

#include "model/model_choice.hpp"

/// Models with their options filled in, as the scenario reader gives them to an engine.
namespace dsb::sample_models {

inline model::ModelChoice red(double weight = 0.002) {
  return {"red", {{"min_threshold", 5}, {"max_threshold", 15}, {"max_probability", 0.02}, {"weight", weight}}};
}

inline model::ModelChoice codel() {
  return {"codel", {{"target", 0, std::chrono::milliseconds(5)}, {"interval", 0, std::chrono::milliseconds(100)}}};
}

}  // namespace dsb::sample_models
