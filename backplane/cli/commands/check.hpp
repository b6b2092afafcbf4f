#pragma once

#include <string>
#include <vector>

#include "schemas/load_scenario.hpp"

namespace dsb::cli {

struct CheckOptions {
  std::vector<std::string> files;
  model::Overrides overrides;  ///< Apply to each scenario among the files.
  bool json = false;
};

/// Runs the consensus of the manifests among the files, or of each scenario's federates together with them. Returns
/// whether all agree. Throws model::InputError or RunError.
bool check_command(const CheckOptions& options);

}  // namespace dsb::cli
