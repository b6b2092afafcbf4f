#pragma once

#include <string>
#include <vector>

#include "plan/prediction.hpp"

namespace dsb::launcher {

struct Plan {
  std::string transport;
  Measurements measured;
  std::vector<Prediction> predictions;  ///< Ascending, and at least one.
};

/// A few sentences: how many federates to use, and what stands in the way of more.
std::string advice_text(const Plan& plan, const model::Scenario& scenario);

std::string plan_text(const Plan& plan, const model::Scenario& scenario);
std::string plan_json(const Plan& plan, const model::Scenario& scenario);

}  // namespace dsb::launcher
