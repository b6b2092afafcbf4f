// --set KEY.PATH=VALUE

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "json_path.hpp"
#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"
#include "schemas/quantity.hpp"
#include "schemas/setting.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::schemas {
namespace {

using nlohmann::json;

JsonPath split_setting_path(std::string_view keys, const std::string& origin) {
  JsonPath path(1);
  for (const char letter : keys) {
    if (letter == '.' || letter == '[') {
      path.emplace_back();
    } else if (letter != ']') {
      path.back() += letter;
    }
  }
  if (std::count(path.begin(), path.end(), "") > 0 || path.size() > JsonDocument::max_depth) {
    throw InputError(origin + ": not a path of keys; write something like campus.count=8 or links[0].delay=5ms");
  }
  return path;
}

/// The place in `list` that `step` names, which may be the one past its end.
std::size_t setting_index(const json& list, const std::string& step, const std::string& origin) {
  const auto index = parse_whole_number<std::size_t>(step);
  if (!index || *index > list.size()) {
    throw InputError(
        fmt::format("{}: {} is no place in a list of {}; places count from 0", origin, quote(step), list.size()));
  }
  return *index;
}

}  // namespace

bool is_meant_as_json(const std::string& text) { return text.find_first_of("{[\"") == 0 || json::accept(text); }

json setting_value(const std::string& text, const std::string& origin) {
  return is_meant_as_json(text) ? JsonDocument(text, origin).root() : json(decode_text(text, origin));
}

void JsonDocument::set(std::string_view setting, const std::string& origin) {
  const std::size_t equals = setting.find('=');
  if (equals == std::string_view::npos) throw InputError(origin + ": write KEY.PATH=VALUE, as in campus.count=8");
  JsonPath path = split_setting_path(trim(setting.substr(0, equals)), origin);
  json replacement = setting_value(std::string(trim(setting.substr(equals + 1))), origin);
  std::size_t existing = 0;  // The steps of the path that were there before.
  json* parent = nullptr;
  json* value = root_.get();
  for (std::string& step : path) {
    if (parent != nullptr && !value->is_null()) ++existing;
    parent = value;
    if (parent->is_null()) *parent = step == "0" ? json::array() : json::object();
    if (!parent->is_structured()) {
      throw InputError(fmt::format("{}: cannot set {} inside a {}", origin, quote(step), parent->type_name()));
    }
    if (parent->is_array()) step = std::to_string(setting_index(*parent, step, origin));
    value = parent->is_array() ? &(*parent)[std::stoul(step)] : &(*parent)[step];
  }
  if (!replacement.is_null()) {
    *value = std::move(replacement);
  } else if (parent->is_object() && !value->is_null()) {
    parent->erase(path.back());
  } else if (parent->is_array() && !value->is_null()) {
    parent->erase(std::stoul(path.back()));
    // The later items have moved, so their places in the file no longer hold.
    existing = path.size() - 2;
  } else if (parent->is_array()) {
    throw InputError(fmt::format("{}: null removes an item, and the list has only {}; places count from 0", origin,
                                 parent->size() - 1));
  } else {
    throw InputError(origin + ": null removes a key, and there is no such key");
  }
  path.resize(existing + 1);
  origins_.emplace_back(std::move(path), origin);
}

}  // namespace dsb::schemas
