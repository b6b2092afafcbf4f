#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>
#include <valijson/adapters/nlohmann_json_adapter.hpp>
#include <valijson/schema.hpp>
#include <valijson/schema_parser.hpp>
#include <valijson/validator.hpp>

#include "schemas/json_document.hpp"
#include "schemas/problems.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"

namespace dsb::schemas {
namespace {

using nlohmann::json;

std::string describe_found(const json& value) {
  if (value.is_string()) return quote(value.get_ref<const std::string&>());
  if (value.is_array()) return fmt::format("a list of {}", value.size());
  return value.is_object() ? "an object" : value.dump();
}

std::string describe_type(const json& type) {
  if (type.is_array()) {
    std::string types;
    for (const json& one : type) types += (types.empty() ? "" : " or ") + describe_type(one);
    return types;
  }
  static const std::map<std::string, std::string> words{
      {"array", "a list"},    {"boolean", "true or false"}, {"integer", "a whole number"}, {"null", "null"},
      {"number", "a number"}, {"object", "an object"},      {"string", "a string"}};
  return words.at(type.get<std::string>());
}

std::string describe_wanted(const json& schema) {
  const std::string kind =
      schema.contains("title") ? schema["title"].get<std::string>() : describe_type(schema["type"]);
  return schema.contains("examples") ? fmt::format("{}, such as {}", kind, schema["examples"][0].dump()) : kind;
}

std::string explain_enum(const json& choices, const json& value) {
  if (!choices[0].is_string()) {
    if (!value.is_number()) return "expected a number, but found " + describe_found(value);
    return fmt::format("{} is not supported; this release of dsb reads {}", describe_found(value),
                       choices.size() == 1 ? choices[0].dump() : choices.dump());
  }
  std::vector<std::string_view> words;
  for (const json& choice : choices) words.emplace_back(choice.get_ref<const std::string&>());
  return fmt::format("{} is not known{}", describe_found(value),
                     suggest_choice(value.is_string() ? value.get<std::string>() : "", words));
}

std::string explain_missing(const json& required, const json& object) {
  std::string keys;
  for (const json& key : required) {
    if (!object.contains(key.get<std::string>())) keys += (keys.empty() ? "" : " and ") + key.dump();
  }
  return "needs " + keys;
}

/// Why `value` breaks one keyword of `schema`.
std::string explain_keyword(const json& schema, const std::string& keyword, const json& value) {
  const json& rule = schema[keyword];
  const std::string found = describe_found(value);
  if (keyword == "type") return fmt::format("expected {}, but found {}", describe_wanted(schema), found);
  if (keyword == "enum") return explain_enum(rule, value);
  if (keyword == "required") return explain_missing(rule, value);
  if (keyword == "minimum") return fmt::format("must be at least {}, not {}", rule.dump(), found);
  if (keyword == "exclusiveMinimum") return fmt::format("must be more than {}, not {}", rule.dump(), found);
  if (keyword == "maximum") return fmt::format("{} is more than the limit of {}", found, rule.dump());
  if ((keyword == "minLength" || keyword == "minItems") && rule == 1) return "must not be empty";
  if (keyword == "maxLength") return fmt::format("is longer than the limit of {} characters", rule.dump());
  if (keyword == "minItems") return fmt::format("needs at least {} entries, not {}", rule.dump(), value.size());
  if (keyword == "maxItems") return fmt::format("takes at most {} entries, not {}", rule.dump(), value.size());
  return fmt::format("{} breaks the schema's rule \"{}\": {}", found, keyword, rule.dump());
}

/// They catch a missing unit as the user types. The parsers of quantities catch more, and say what to write instead.
json without_rules_for_editors(json schema) {
  if (!schema.contains("definitions")) return schema;
  for (json& definition : schema["definitions"]) {
    if (definition.value("/allOf/0/$comment"_json_pointer, "") == "for editors") definition.erase("allOf");
  }
  return schema;
}

/// A schema whose parts valijson compiles when they are first asked about, and which keeps them for later documents.
class CompiledSchema {
 public:
  explicit CompiledSchema(std::string_view text) : root_(without_rules_for_editors(json::parse(text))) {}

  /// Each thread has its own, since asking changes it.
  static CompiledSchema& of(std::string_view text) {
    thread_local std::map<std::string, CompiledSchema, std::less<>> known;
    const auto found = known.find(text);
    return (found != known.end() ? found : known.try_emplace(std::string(text), text).first)->second;
  }

  const json& root() const { return root_; }

  /// `identity` is the place in the schema that `make_rules` stands for.
  template <typename MakeRules>
  bool passes(const json& identity, const json& value, MakeRules make_rules) {
    const auto [part, added] = parts_.try_emplace(&identity);
    if (added) {
      json rules = make_rules();
      if (root_.contains("definitions")) rules["definitions"] = root_["definitions"];
      valijson::SchemaParser().populateSchema(valijson::adapters::NlohmannJsonAdapter(rules), part->second);
    }
    return validator_.validate(part->second, valijson::adapters::NlohmannJsonAdapter(value), nullptr);
  }

 private:
  const json root_;
  std::map<const json*, valijson::Schema> parts_;
  valijson::Validator validator_;
};

/// valijson decides what is valid. Its messages name neither the rule nor the way out, so this narrows a failure down
/// to single keywords, by asking about ever smaller parts of the schema.
class SchemaCheck {
 public:
  SchemaCheck(const JsonDocument& document, CompiledSchema& schema) : document_(document), compiled_(schema) {}

  void run() {
    check(compiled_.root(), document_.root());
    problems_.raise();
  }

 private:
  void check(const json& schema, const json& value) {
    if (schema.contains("$ref")) {
      return check(compiled_.root().at(json::json_pointer(schema["$ref"].get<std::string>().substr(1))), value);
    }
    if (compiled_.passes(schema, value, [&] { return schema; })) return;
    const bool misspelt = value.is_object() && !check_members(schema, value);
    if (value.is_array() && schema.contains("items")) {
      for (const json& item : value) check(schema["items"], item);
    }
    for (auto rule = schema.rbegin(); rule != schema.rend(); ++rule) {  // Backwards, so that "type" comes first.
      const std::string& keyword = rule.key();
      if (keyword == "properties" || keyword == "additionalProperties" || keyword == "items") continue;
      if (keyword == "required" && misspelt) continue;
      if (keyword == "allOf") {
        for (const json& part : *rule) check(part, value);
        continue;
      }
      // valijson reads a whole number of 2^63 or more as a negative one, so it gets a real number for the bounds.
      const bool is_bound = keyword == "minimum" || keyword == "exclusiveMinimum" || keyword == "maximum";
      const json real = is_bound && value.is_number_unsigned() ? json(value.get<double>()) : json();
      if (!compiled_.passes(*rule, real.is_null() ? value : real, [&] { return json{{keyword, *rule}}; })) {
        return problems_.add(document_.place(value), explain_keyword(schema, keyword, value));
      }
    }
  }

  /// Whether all the keys are known.
  bool check_members(const json& schema, const json& object) {
    static const json none = json::object();
    const json& properties = schema.contains("properties") ? schema["properties"] : none;
    const auto others = schema.find("additionalProperties");
    bool known = true;
    for (auto member = object.begin(); member != object.end(); ++member) {
      if (properties.contains(member.key())) {
        check(properties[member.key()], *member);
      } else if (others != schema.end() && others->is_object()) {
        check(*others, *member);
      } else if (others != schema.end() && *others == false) {
        std::vector<std::string_view> keys;
        for (auto property = properties.begin(); property != properties.end(); ++property) {
          keys.emplace_back(property.key());
        }
        problems_.add(document_.place(*member),
                      "unknown key " + quote(member.key()) + suggest_choice(member.key(), keys));
        known = false;
      }
    }
    return known;
  }

  const JsonDocument& document_;
  CompiledSchema& compiled_;
  Problems problems_;
};

}  // namespace

void JsonDocument::validate(std::string_view schema) const { SchemaCheck(*this, CompiledSchema::of(schema)).run(); }

}  // namespace dsb::schemas
