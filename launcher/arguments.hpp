#pragma once

namespace dsb::launcher {

inline constexpr int exit_success = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_refused = 2;

/// Carries out a command line, and returns the exit status. Throws whatever the command throws.
int dispatch(int count, char** arguments);

}  // namespace dsb::launcher
