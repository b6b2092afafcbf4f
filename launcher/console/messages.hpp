#pragma once

#include <string_view>

namespace dsb::launcher {

/// Writes "dsb: KIND: TEXT" to standard error, over the progress bar if one is showing.
void tell(std::string_view kind, std::string_view text);

/// Whether standard error can show a progress bar.
bool has_terminal();

/// Replaces the terminal's last line, cut to its width. An empty text clears it.
void show_bar(std::string_view text);

/// Writes to standard output. Throws std::system_error.
void print(std::string_view text);

}  // namespace dsb::launcher
