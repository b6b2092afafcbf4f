#pragma once

#include <sys/types.h>

#include <string>

#include "launch/children.hpp"

/// For federates that need a terminal of their own, as under a debugger.
namespace dsb::launcher {

/// One line for a shell that does what starting `command` would: the folder, the variables that differ from the
/// launcher's, and the arguments.
std::string shell_line(const Command& command);

/// Whether a stopped process, or one of its descendants, was stopped in a call on a terminal.
bool waits_for_terminal(pid_t process);

}  // namespace dsb::launcher
