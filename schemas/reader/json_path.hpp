#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace dsb::schemas {

/// Keys, and places in lists in decimal.
using JsonPath = std::vector<std::string>;

/// Extends `path` from `from` down to `target`, if that is inside it.
bool find_json_path(const nlohmann::json& from, const nlohmann::json& target, JsonPath& path);

/// As in links[3].rate.
std::string spell_json_path(const nlohmann::json& root, const JsonPath& path);

}  // namespace dsb::schemas
