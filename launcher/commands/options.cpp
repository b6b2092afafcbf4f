#include "commands/options.hpp"

#include <fmt/core.h>

#include "routing/routing.hpp"
#include "schemas/input_error.hpp"
#include "schemas/quantity.hpp"

namespace dsb::launcher {

model::Scenario prepare_scenario(const ScenarioOptions& options) {
  model::Scenario scenario = options.text ? reader::parse_scenario(*options.text, options.file, options.overrides)
                                          : reader::load_scenario(options.file, options.overrides);
  routing::assign_routes(scenario);
  return scenario;
}

std::optional<model::Time> positive_time(std::string_view option, std::string_view text) try {
  if (text.empty()) return std::nullopt;
  const model::Time time = schemas::parse_time(text);
  if (time == model::Time::zero()) throw schemas::InputError("must be more than zero");
  return time;
} catch (const schemas::InputError& error) {
  throw schemas::InputError(fmt::format("{}: {}", option, error.what()));
}

}  // namespace dsb::launcher
