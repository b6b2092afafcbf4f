#include "commands/options.hpp"

#include <fmt/core.h>

#include "routing/routing.hpp"
#include "schemas/input_error.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text_file.hpp"

namespace dsb::launcher {

model::Scenario read_scenario(const ScenarioOptions& options, Provenance* provenance) {
  std::string bytes = options.text ? *options.text : schemas::read_bytes(options.file);
  if (provenance == nullptr) return reader::parse_scenario(std::move(bytes), options.file, options.overrides);
  provenance->add_file(options.file, bytes);
  const schemas::FileWatcher watcher(
      [&](const std::string& path, std::string_view contents) { provenance->add_file(path, contents); });
  model::Scenario scenario =
      reader::parse_scenario(std::move(bytes), options.file, options.overrides, &provenance->resolved);
  provenance->add_programs(scenario);
  return scenario;
}

model::Scenario prepare_scenario(const ScenarioOptions& options, Provenance* provenance) {
  model::Scenario scenario = read_scenario(options, provenance);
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
