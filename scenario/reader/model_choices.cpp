// Queue disciplines and congestion controls are declared in scenario.schema.json, and nowhere else in the reader. The
// "enum" of the choosing key names them, and each option lists its "models" and has a "default".

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "schemas/json_schemas.hpp"
#include "schemas/quantity.hpp"
#include "sections.hpp"

namespace dsb::reader {
namespace {

const nlohmann::ordered_json& parsed_schema() {
  static const auto schema = nlohmann::ordered_json::parse(schemas::scenario_schema);
  return schema;
}

struct DeclaredOption {
  model::ModelOption usual;
  bool is_time = false;
  std::string usual_text;  ///< The default as the schema writes it.
  std::vector<std::string> models;
  std::string below;  ///< Another option of these models, a number that this one must be less than. May be empty.

  [[nodiscard]] bool applies_to(const std::string& model) const { return std::ranges::count(models, model) > 0; }
};

/// The models that one key of one of the schema's definitions chooses among.
class ModelFamily {
 public:
  ModelFamily(const char* definition, const char* key) : key_(key) {
    for (const auto& [name, property] : parsed_schema().at("definitions").at(definition).at("properties").items()) {
      if (!property.contains("models")) continue;
      const auto& usual = property.at("default");
      DeclaredOption& option = options_.emplace_back();
      option.usual.key = name;
      option.is_time = property.value("$ref", "") == "#/definitions/time";
      if (option.is_time) {
        option.usual.time = schemas::parse_time(usual.get<std::string>());
      } else {
        option.usual.number = usual.get<double>();
      }
      option.usual_text = usual.dump();
      property.at("models").get_to(option.models);
      option.below = property.value("below", "");
    }
  }

  /// `object` has passed the schema, which has checked the model's name and the ranges of the numbers.
  [[nodiscard]] model::ModelChoice read(const Value& object, const model::ModelChoice& inherited) const {
    model::ModelChoice choice{object[key_] ? object[key_].text() : inherited.name, {}};
    for (const DeclaredOption& declared : options_) {
      const Value given = object[declared.usual.key];
      if (!declared.applies_to(choice.name)) {
        if (given)
          given.refuse(fmt::format(R"(applies only with "{}": "{}")", key_, fmt::join(declared.models, R"(" or ")")));
        continue;
      }
      const model::ModelOption* const earlier =
          choice.name == inherited.name ? inherited.find(declared.usual.key) : nullptr;
      model::ModelOption& option = choice.options.emplace_back(earlier != nullptr ? *earlier : declared.usual);
      if (given && declared.is_time) option.time = given.positive_time();
      if (given && !declared.is_time) option.number = given.number();
    }
    check_order(object, choice);
    return choice;
  }

 private:
  void check_order(const Value& object, const model::ModelChoice& choice) const {
    for (const DeclaredOption& low : options_) {
      for (const DeclaredOption& high : options_) {
        if (low.below != high.usual.key || !low.applies_to(choice.name)) continue;
        if (choice.number(low.usual.key) < choice.number(high.usual.key)) continue;
        object.refuse(fmt::format("{} ({} by default) must be below {} ({} by default)", low.usual.key, low.usual_text,
                                  high.usual.key, high.usual_text));
      }
    }
  }

  std::string_view key_;
  std::vector<DeclaredOption> options_;
};

}  // namespace

bool needs_ecn(const model::ModelChoice& congestion) {
  static const std::vector<std::string> models =
      parsed_schema().at("definitions").at("tcp").at("properties").at("ecn").at("needed_by");
  return std::ranges::count(models, congestion.name) > 0;
}

model::ModelChoice read_queue_discipline(const Value& queue) {
  static const ModelFamily disciplines("queue", "discipline");
  return disciplines.read(queue, model::QueueOptions{}.discipline);
}

model::ModelChoice read_congestion_control(const Value& tcp, const model::ModelChoice& inherited) {
  static const ModelFamily congestion_controls("tcp", "congestion");
  return congestion_controls.read(tcp, inherited);
}

}  // namespace dsb::reader
