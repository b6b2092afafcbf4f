#pragma once

#include <string>

#include "backplane/consensus.hpp"

namespace dsb::launcher {

/// What `dsb check` prints: the table, then errors, warnings, notes and a verdict.
std::string consensus_table(const backplane::Consensus& consensus);

}  // namespace dsb::launcher
