#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/time.hpp"
#include "schemas/input_error.hpp"

namespace dsb::model {

/// The value of one option: a time if the schema declares it so, and otherwise a number.
struct ModelOption {
  std::string key;
  double number = 0;
  Time time{};
};

/// A queue discipline or a congestion control, as scenario.schema.json names it, with a value for each option that the
/// schema gives it. A model reads its options once, when it is made.
struct ModelChoice {
  std::string name;
  std::vector<ModelOption> options;

  /// Null if the model has no such option.
  [[nodiscard]] const ModelOption* find(std::string_view key) const {
    for (const ModelOption& option : options) {
      if (option.key == key) return &option;
    }
    return nullptr;
  }

  [[nodiscard]] double number(std::string_view key) const { return at(key).number; }
  [[nodiscard]] Time time(std::string_view key) const { return at(key).time; }

 private:
  [[nodiscard]] const ModelOption& at(std::string_view key) const {
    if (const ModelOption* option = find(key)) return *option;
    throw schemas::InputError("the model \"" + name + "\" reads the option \"" + std::string(key) +
                              "\", which the scenario schema does not give it");
  }
};

}  // namespace dsb::model
