#pragma once

#include <string>
#include <string_view>

/// The launcher's side of backplane/caller.hpp: a program has started it through the library.
namespace dsb::launcher {

/// From now on the launcher has a caller, and ends when that does.
void serve_caller();
bool has_caller();

/// The text of the scenario that the caller handed over.
std::string read_callers_scenario();

/// In place of results.
void tell_caller_of_error(std::string_view error, bool refused);

/// The caller is no child of the launcher, so a child stands in for it. That passes the assignment out and the statuses
/// in, and ends when the caller is done or gone. It is supervised as any federate is.
inline constexpr std::string_view stand_in_option = "--stand-in";
[[noreturn]] void act_as_stand_in();

}  // namespace dsb::launcher
