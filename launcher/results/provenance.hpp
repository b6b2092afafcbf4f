#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/scenario.hpp"
#include "reader/load_scenario.hpp"
#include "results/results.hpp"

/// provenance.json: all that it takes to repeat a run.
namespace dsb::launcher {

inline constexpr std::string_view provenance_mark = "dsb-provenance";

/// In hexadecimal, as sha256sum prints it.
std::string sha256(std::string_view bytes);

std::string_view dsb_version();

struct HashedFile {
  std::string path;
  std::string sha256;

  bool operator==(const HashedFile&) const = default;
};

/// What a scenario was made from.
struct Provenance {
  std::string resolved;  ///< Its JSON, with the settings and the seed.
  std::vector<HashedFile> files;
  std::vector<HashedFile> programs;

  void add_file(const std::string& path, std::string_view bytes);

  /// The engines, the federates' programs and their scripts. One that is missing here may run on another host.
  void add_programs(const model::Scenario& scenario);

  /// Covers what the files and programs hold, and not where they are.
  [[nodiscard]] std::string digest() const;
};

std::string provenance_json(const Provenance& provenance, const model::Scenario& scenario,
                            const reader::Overrides& overrides, const Results& results);

}  // namespace dsb::launcher
