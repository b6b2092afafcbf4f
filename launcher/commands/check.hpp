#pragma once

#include <string>
#include <vector>

#include "reader/load_scenario.hpp"

namespace dsb::launcher {

struct CheckOptions {
  std::vector<std::string> files;
  reader::Overrides overrides;  ///< Apply to each scenario among the files.
  bool json = false;
};

/// Runs the consensus of the manifests among the files, or of each scenario's federates together with them. Returns
/// whether all agree. Throws schemas::InputError or RunError.
bool check_command(const CheckOptions& options);

}  // namespace dsb::launcher
