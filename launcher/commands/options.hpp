#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "reader/load_scenario.hpp"
#include "results/provenance.hpp"

/// The options that several commands take. Everything here throws schemas::InputError.
namespace dsb::launcher {

struct ScenarioOptions {
  std::string file;
  reader::Overrides overrides;
  std::optional<std::string> text{};  ///< The scenario itself, of which `file` is then only the name.
};

/// Loads a scenario, and notes in `provenance`, if there is one, what it was made from.
model::Scenario read_scenario(const ScenarioOptions& options, Provenance* provenance);

/// The same, and gives it addresses, ports and routes.
model::Scenario prepare_scenario(const ScenarioOptions& options, Provenance* provenance = nullptr);

/// The value of an option that takes a time, or nothing if `text` is empty.
std::optional<model::Time> positive_time(std::string_view option, std::string_view text);

}  // namespace dsb::launcher
