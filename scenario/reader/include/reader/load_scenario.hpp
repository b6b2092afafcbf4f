#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/scenario.hpp"

namespace dsb::reader {

/// What the command line changes in a scenario.
struct Overrides {
  std::vector<std::string> settings;  ///< Each KEY.PATH=VALUE, applied in order.
  std::optional<std::uint64_t> seed;
  std::string engine;  ///< Puts every node on this engine, and keeps only applications of `federates`. May be empty.
  /// A program has started the launcher to be an application itself: the one of this name. If that is empty, it is
  /// the one without a command, or else a new one on all the nodes that are free.
  std::optional<std::string> caller{};
  std::vector<std::string> traces{};  ///< Each as --trace gives it, to be added to the scenario's.
};

/// The engine that the command line names at `origin`. Throws InputError.
model::Engine engine_named(std::string_view name, std::string_view origin);

/// Reads a scenario, or a topology or a connection matrix in place of one. Fills in everything but addresses, ports and
/// routes. Throws InputError.
model::Scenario load_scenario(const std::string& path, const Overrides& overrides = {});

/// The same for a file's bytes. `path` stands for it in messages, and says where its files are. `resolved` gets the
/// scenario's JSON, with the settings and the seed put in.
model::Scenario parse_scenario(std::string bytes, const std::string& path, const Overrides& overrides = {},
                               std::string* resolved = nullptr);

}  // namespace dsb::reader
