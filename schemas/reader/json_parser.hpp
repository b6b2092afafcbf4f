#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string_view>

namespace dsb::schemas {

/// Fills `root` from prepared text. Throws InputError, with the place in `name`, for bad syntax or a duplicate key.
void parse_json(std::string_view text, std::string_view name, nlohmann::json& root);

}  // namespace dsb::schemas
