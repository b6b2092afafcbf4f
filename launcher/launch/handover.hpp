#pragma once

#include "backplane/assignment.hpp"
#include "launch/children.hpp"
#include "launch/descriptor.hpp"
#include "model/scenario.hpp"
#include "partition/partition.hpp"

namespace dsb::launcher {

/// A file that lives in memory until it is closed, so that none is ever left on disk.
Descriptor memory_file(const char* name);

/// A federate's command, and the files that it reads as it starts.
struct Handover {
  Command command;
  Descriptor assignment;
  Descriptor part;  ///< For an outside simulator, the directory of nodes.
};

/// Writes the files of federate `config.rank`, and completes its `command` with them. It inherits `status`, unless
/// that is negative, or opens it if it is started by hand.
Handover hand_over(const model::Scenario& scenario, const Partition& partition, const base::Config& config,
                   Command command, int status);

}  // namespace dsb::launcher
