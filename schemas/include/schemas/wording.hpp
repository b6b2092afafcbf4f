#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/time.hpp"

/// How messages write numbers and lists.
namespace dsb::schemas {

/// "21,904,112".
std::string grouped(std::uint64_t number);
/// "1 flow", "2,016 flows".
std::string counted(std::uint64_t number, std::string_view noun);
/// "1.500000000".
std::string exact_seconds(base::Time time);
/// `"a", "b" and "c"`: those of `names` at `places`. Past four, the rest are only counted.
std::string quoted_names(const std::vector<std::string>& names, const std::vector<std::uint32_t>& places);

/// An IPv4 address in host order, as in "10.0.0.1".
std::string dotted(std::uint32_t address);

}  // namespace dsb::schemas
