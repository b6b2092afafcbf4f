#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "schemas/scenario.hpp"

namespace dsb::cli {

/// The arguments that every command which reads a scenario takes.
struct ScenarioOptions {
  std::string file;
  std::string engine;  ///< Empty leaves each node on its own.
  std::optional<std::uint64_t> seed;
  std::vector<std::string> settings;  ///< Each KEY.PATH=VALUE.
};

/// Loads a scenario and gives it addresses, ports and routes. Throws model::InputError.
model::Scenario prepare_scenario(const ScenarioOptions& options);

/// The cores that this process may run on.
std::uint32_t available_cores();

}  // namespace dsb::cli
