#pragma once

#include <cstdint>
#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/time.hpp"
#include "schemas/input_error.hpp"
#include "schemas/problems.hpp"

namespace dsb::reader {

using model::after;
using model::never;
using model::Time;

/// A value that the user gave, or left out. It is part of a scenario that has passed its schema, or of a row of a CSV
/// file, where all is text. Whatever cannot be read throws InputError with the value's place.
class Value {
 public:
  using Locate = std::function<std::string(const nlohmann::json&)>;

  Value(const nlohmann::json& json, const Locate& locate) : json_(&json), locate_(&locate) {}

  explicit operator bool() const { return missing_key_.empty(); }
  /// `key` must outlive the result.
  Value operator[](std::string_view key) const;
  /// The length of a list, or 0 if it was left out.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] Value at(std::size_t index) const;
  [[nodiscard]] bool is_object() const;
  [[nodiscard]] bool is_list() const;
  [[nodiscard]] bool is_text() const;

  /// Reads a list's items, and reports the problems of all at once.
  template <typename Read>
  void for_each(Read read) const {
    schemas::Problems problems;
    for (std::size_t index = 0; index < size(); ++index) {
      try {
        read(at(index));
      } catch (const schemas::InputError& error) {
        problems.add(error.what());
      }
    }
    problems.raise();
  }

  [[nodiscard]] std::string text() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] Time time() const;
  [[nodiscard]] Time positive_time() const;
  [[nodiscard]] std::uint64_t rate() const;
  /// A whole number. It may have the unit of a size, as in "2MB".
  [[nodiscard]] std::uint64_t count(std::uint64_t least = 0, std::uint64_t most = UINT64_MAX) const;

  /// Which of `words` is given. Refuses any other.
  [[nodiscard]] std::size_t place_among(const std::vector<std::string_view>& words) const;

  /// Each word that may be given, and what it stands for.
  template <typename Meaning>
  using Choices = std::vector<std::pair<std::string_view, Meaning>>;

  template <typename Meaning>
  [[nodiscard]] Meaning choice(const Choices<Meaning>& choices) const {
    std::vector<std::string_view> words;
    words.reserve(choices.size());
    for (const auto& entry : choices) words.push_back(entry.first);
    return choices[place_among(words)].second;
  }

  // For a key with a default.
  [[nodiscard]] double number_or(double usual) const { return *this ? number() : usual; }
  [[nodiscard]] bool flag_or(bool usual) const { return *this ? flag() : usual; }
  [[nodiscard]] Time time_or(Time usual) const { return *this ? time() : usual; }
  [[nodiscard]] std::uint64_t rate_or(std::uint64_t usual) const { return *this ? rate() : usual; }
  [[nodiscard]] std::uint64_t count_or(std::uint64_t usual, std::uint64_t least = 0,
                                       std::uint64_t most = UINT64_MAX) const {
    return *this ? count(least, most) : usual;
  }

  [[noreturn]] void refuse(std::string_view cause) const;
  /// Refuses the first of `keys` that is given.
  void forbid(std::initializer_list<std::string_view> keys, std::string_view cause) const;

 private:
  [[nodiscard]] const nlohmann::json& given() const;
  template <typename Parse>
  auto parsed(Parse parse) const;

  const nlohmann::json* json_;  ///< If left out, the object that lacks it.
  const Locate* locate_;
  std::string_view missing_key_;
};

}  // namespace dsb::reader
