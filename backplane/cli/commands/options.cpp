#include "commands/options.hpp"

#include <fmt/core.h>

#include "schemas/input_error.hpp"
#include "schemas/quantity.hpp"
#include "schemas/routing.hpp"

namespace dsb::cli {

model::Scenario prepare_scenario(const ScenarioOptions& options) {
  model::Scenario scenario = model::load_scenario(options.file, options.overrides);
  model::assign_routes(scenario);
  return scenario;
}

std::optional<model::Time> positive_time(std::string_view option, std::string_view text) try {
  if (text.empty()) return std::nullopt;
  const model::Time time = model::parse_time(text);
  if (time == model::Time::zero()) throw model::InputError("must be more than zero");
  return time;
} catch (const model::InputError& error) {
  throw model::InputError(fmt::format("{}: {}", option, error.what()));
}

}  // namespace dsb::cli
