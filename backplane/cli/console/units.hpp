#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "schemas/time.hpp"

/// Figures as people read them.
namespace dsb::cli {

using model::in_seconds;

/// "21,904,112".
std::string grouped(std::uint64_t number);

/// "1 flow", "2,016 flows".
std::string counted(std::uint64_t number, std::string_view noun);

/// Four significant digits in the unit that suits: "5.067 s", "200 ms".
std::string duration_text(double seconds);

/// Three significant digits: "1.01 GB".
std::string size_text(std::uint64_t bytes);

/// The user's text with its control characters escaped, so that it cannot steer a terminal. Line ends are kept.
std::string printable(std::string_view text);

}  // namespace dsb::cli
