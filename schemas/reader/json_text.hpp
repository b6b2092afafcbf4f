#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "json_path.hpp"

/// What the JSON parser does not do: work on a document's text, whether or not it is valid.
namespace dsb::schemas {

/// Blanks out trailing commas, and throws InputError if the text is past JsonDocument's limits or has no value.
void prepare_json_text(std::string& text, const std::string& name);

/// Where a member's key or a list's item starts. With `repeat`, where the last key of the path stands the second time.
std::size_t find_in_json_text(std::string_view text, const JsonPath& path, bool repeat = false);

}  // namespace dsb::schemas
