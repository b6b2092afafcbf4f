#pragma once

#include <string_view>

/// The text of schemas/*.schema.json, for `JsonDocument::validate`.
namespace dsb::schemas {

extern const std::string_view scenario_schema;
extern const std::string_view manifest_schema;

}  // namespace dsb::schemas
