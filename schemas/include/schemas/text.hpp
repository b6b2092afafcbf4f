#pragma once

#include <cstddef>
#include <string>
#include <string_view>

/// Users' text, which may hold anything.
namespace dsb::schemas {

/// The user's text, fit for a message: in double quotes, control characters escaped, shortened if long.
std::string quote(std::string_view text);

/// With control characters, line ends among them, and stray bytes escaped, so that it cannot steer a terminal.
std::string printable(std::string_view text);

std::size_t count_characters(std::string_view text);
std::string_view first_characters(std::string_view text, std::size_t most);

/// Without the white space at either end, no-break spaces included.
std::string_view trim(std::string_view text);

/// ASCII letters only are changed.
std::string lower_case(std::string_view text);

}  // namespace dsb::schemas
