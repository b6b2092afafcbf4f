#pragma once

#include <string>

/// How much of the machine this process may use.
namespace dsb::base {

/// The tightest CPU quota of this process's control groups and their ancestors, in processors. It is infinite if there
/// is none. A test gives its own `root` for the file system.
double processor_quota(const std::string& root = "");

/// The processors in the affinity mask, or the quota if that is less. It need not be whole.
double processor_capacity();

/// How many busy processes it takes to use that capacity.
unsigned usable_processors();

}  // namespace dsb::base
