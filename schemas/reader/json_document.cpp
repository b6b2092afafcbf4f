#include "schemas/json_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "json_parser.hpp"
#include "json_path.hpp"
#include "json_text.hpp"
#include "schemas/input_error.hpp"
#include "schemas/text_file.hpp"

namespace dsb::schemas {

using nlohmann::json;

JsonDocument::JsonDocument(std::string bytes, std::string name)
    : name_(std::move(name)), text_(decode_text(std::move(bytes), name_)), root_(std::make_unique<json>()) {
  prepare_json_text(text_, name_);
  parse_json(text_, name_, *root_);
}

JsonDocument::JsonDocument(JsonDocument&& other) noexcept = default;
JsonDocument& JsonDocument::operator=(JsonDocument&& other) noexcept = default;
JsonDocument::~JsonDocument() = default;

JsonDocument JsonDocument::read(const std::string& path) { return {read_bytes(path), path}; }

std::string JsonDocument::place(const json& value) const {
  JsonPath path;
  if (!find_json_path(*root_, value, path) || path.empty()) return name_;
  const auto origin = std::find_if(origins_.rbegin(), origins_.rend(), [&](const auto& set) {
    return set.first.size() <= path.size() && std::equal(set.first.begin(), set.first.end(), path.begin());
  });
  const std::string source =
      origin != origins_.rend() ? origin->second : text_place(name_, text_, find_in_json_text(text_, path));
  return fmt::format("{}: {}", source, spell_json_path(*root_, path));
}

void JsonDocument::refuse(const json& value, std::string_view cause) const {
  throw InputError(fmt::format("{}: {}", place(value), cause));
}

}  // namespace dsb::schemas
