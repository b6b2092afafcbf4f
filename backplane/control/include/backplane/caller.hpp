#pragma once

#include <string_view>

/// How the library starts a launcher for the program that called it. The launcher's standard output then has the
/// results as JSON, or one of the two marks and an error.
namespace dsb::backplane::caller {

/// The launcher's argv[0].
inline constexpr std::string_view launcher_name = "dsb-called";

/// The caller is an application of the run.
inline constexpr const char* application_option = "--with-caller";
/// The scenario is in `scenario_fd`, and its argument is only a name for messages.
inline constexpr const char* text_option = "--scenario-text";

/// A socket to the caller. The launcher ends when that closes it. An application gets its assignment's path from it, as
/// a line, and sends its statuses on it.
inline constexpr int socket_fd = 3;
inline constexpr int scenario_fd = 4;

inline constexpr std::string_view refused_mark = "refused: ";
inline constexpr std::string_view failed_mark = "failed: ";

}  // namespace dsb::backplane::caller
