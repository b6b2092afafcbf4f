#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "commands/sweep.hpp"

/// The runs that a sweep is made of.
namespace dsb::launcher {

struct Combination {
  nlohmann::ordered_json values;  ///< By column. A list or an object is its JSON text.
  std::string label;              ///< For messages, as in "engine=ns3 stop=1s".
  reader::Overrides overrides;
  std::string digest;  ///< Of its provenance.
  std::string name;    ///< Differs whenever anything but the seed could make the results differ.
};

/// Runs are numbered from 0: all seeds of the first combination, then those of the next.
struct Grid {
  std::vector<std::string> columns;  ///< One for each --vary.
  std::vector<Combination> combinations;
  std::uint32_t seeds = 1;

  [[nodiscard]] std::size_t runs() const { return combinations.size() * seeds; }
  [[nodiscard]] const Combination& combination_of(std::size_t run) const { return combinations[run / seeds]; }
  [[nodiscard]] std::uint64_t seed_of(std::size_t run) const { return run % seeds + 1; }
  /// From the sweep's folder.
  [[nodiscard]] std::string folder_of(std::size_t run) const;
  [[nodiscard]] std::string label_of(std::size_t run) const;
};

/// Reads the scenario of every combination. Throws schemas::InputError, also if all of them are refused.
Grid make_grid(const SweepOptions& options);

}  // namespace dsb::launcher
