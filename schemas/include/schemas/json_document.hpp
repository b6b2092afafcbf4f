#pragma once

#include <cstddef>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace dsb::schemas {

/// A user's JSON file that remembers where each value stood. Comments and trailing commas are allowed, and `1e6` is an
/// integer. All its errors are InputErrors.
class JsonDocument {
 public:
  static constexpr std::size_t max_depth = 64;
  static constexpr std::size_t max_values = 20'000'000;

  /// Takes a file's bytes, in any encoding that `decode_text` accepts. Refuses bad syntax and duplicate keys.
  JsonDocument(std::string bytes, std::string name);
  JsonDocument(JsonDocument&& other) noexcept;
  JsonDocument& operator=(JsonDocument&& other) noexcept;
  ~JsonDocument();

  static JsonDocument read(const std::string& path);

  [[nodiscard]] const nlohmann::json& root() const { return *root_; }

  /// Applies `KEY.PATH=VALUE`, as in `links[0].delay=5ms` or `links.0.delay=5ms`. A VALUE that is not JSON is a string,
  /// and `null` removes the key. Messages about the value name `origin` instead of the file.
  void set(std::string_view setting, const std::string& origin);

  /// Checks against the text of a JSON Schema (draft 7), and reports every problem with its place.
  void validate(std::string_view schema) const;

  /// As `file:line:column: links[3].rate`, for a reference into `root()`. Searches the document: for errors only.
  [[nodiscard]] std::string place(const nlohmann::json& value) const;

  [[noreturn]] void refuse(const nlohmann::json& value, std::string_view cause) const;

 private:
  std::string name_;
  std::string text_;
  std::unique_ptr<nlohmann::json> root_;
  std::vector<std::pair<std::vector<std::string>, std::string>> origins_;  ///< The path and origin of each `set`.
};

}  // namespace dsb::schemas
