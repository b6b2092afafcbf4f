#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

/// What can be done with decoded JSON text without parsing it. None of these refuses bad syntax.
namespace dsb::schemas {

/// The keys of the outermost object, with any escapes left as they are.
std::vector<std::string_view> json_keys(std::string_view text);

/// Where each item starts, in the list that the outermost object has under `key`.
std::vector<std::size_t> json_item_offsets(std::string_view text, const std::string& key);

/// Python writes NaN and Infinity, which JSON lacks. Each becomes an empty string, and nothing else moves.
std::string without_json_non_numbers(std::string text);

}  // namespace dsb::schemas
