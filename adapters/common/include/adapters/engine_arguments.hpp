#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/network.hpp"

namespace dsb::adapters {

/// What `dsb run` gives an engine's program: `PART_FILE [--protocols NAME,...] [--beside-outsiders]`.
/// This header is C++17, for ns-3.
struct EngineArguments {
  /// For any other arguments, prints the usage and gives nothing.
  static std::optional<EngineArguments> parse(const std::string& engine, int argc, char** argv);

  /// Empty if the program was started only to write its manifest. Throws dsb::Error.
  [[nodiscard]] model::Network read_part() const;

  std::string part_file;
  std::vector<std::string> protocols;
  /// The federation has an outside simulator. Only that can send fragments, IP options or pings, so only then need
  /// every crossing packet pay for their items.
  bool beside_outsiders = false;
};

}  // namespace dsb::adapters
