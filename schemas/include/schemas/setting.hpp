#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

/// The VALUE of KEY.PATH=VALUE.
namespace dsb::schemas {

bool is_meant_as_json(const std::string& text);

/// What is not meant as JSON is a string. Throws InputError, naming `origin`.
nlohmann::json setting_value(const std::string& text, const std::string& origin);

}  // namespace dsb::schemas
