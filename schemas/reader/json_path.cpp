#include "json_path.hpp"

#include <nlohmann/json.hpp>

#include "schemas/text.hpp"

namespace dsb::schemas {

using nlohmann::json;

bool find_json_path(const json& from, const json& target, JsonPath& path) {
  if (&from == &target) return true;
  if (!from.is_structured()) return false;
  for (auto entry = from.begin(); entry != from.end(); ++entry) {
    if (find_json_path(*entry, target, path)) {
      path.insert(path.begin(), from.is_object() ? entry.key() : std::to_string(entry - from.begin()));
      return true;
    }
  }
  return false;
}

std::string spell_json_path(const json& root, const JsonPath& path) {
  std::string spelt;
  const json* value = &root;
  for (const std::string& step : path) {
    if (value->is_array()) {
      spelt += "[" + step + "]";
      value = &(*value)[std::stoul(step)];
      continue;
    }
    const std::string quoted = quote(step);
    const bool plain = quoted == '"' + step + '"' && !step.empty() && step.find_first_of(" .[") == std::string::npos;
    spelt += (spelt.empty() ? "" : ".") + (plain ? step : quoted);
    value = &value->at(step);
  }
  return spelt;
}

}  // namespace dsb::schemas
