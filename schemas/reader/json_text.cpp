#include "json_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "schemas/input_error.hpp"
#include "schemas/json_document.hpp"
#include "schemas/json_outline.hpp"
#include "schemas/text_file.hpp"

namespace dsb::schemas {
namespace {

class JsonTokens {
 public:
  explicit JsonTokens(std::string_view text) : text_(text) { advance(); }

  /// The token's first character, or 0 at the end.
  [[nodiscard]] char kind() const { return at(begin_); }
  [[nodiscard]] std::size_t offset() const { return begin_; }
  [[nodiscard]] std::string_view token() const { return text_.substr(begin_, end_ - begin_); }
  [[nodiscard]] bool opens() const { return kind() == '{' || kind() == '['; }
  [[nodiscard]] bool closes() const { return kind() == '}' || kind() == ']'; }

  void advance() {
    skip_space_and_comments();
    begin_ = end_++;
    if (kind() == '"') {
      while (at(end_) != 0 && at(end_) != '"') end_ += at(end_) == '\\' ? 2 : 1;
      ++end_;
    } else if (is_word(kind())) {
      while (is_word(at(end_))) ++end_;
    }
    end_ = std::min(end_, text_.size());
  }

  /// Moves past a member or an item, and the comma after it.
  void skip_entry() {
    for (std::size_t depth = 0; kind() != 0 && (depth > 0 || !closes()); advance()) {
      if (depth == 0 && kind() == ',') return advance();
      if (opens()) ++depth;
      if (closes()) --depth;
    }
  }

 private:
  static bool is_word(char letter) {
    return letter != 0 && std::string_view("{}[]:,\"/ \t\n").find(letter) == std::string_view::npos;
  }

  [[nodiscard]] char at(std::size_t offset) const { return offset < text_.size() ? text_[offset] : '\0'; }

  void skip_space_and_comments() {
    while (true) {
      while (at(end_) == ' ' || at(end_) == '\n' || at(end_) == '\t') ++end_;
      if (at(end_) != '/' || (at(end_ + 1) != '/' && at(end_ + 1) != '*')) return;
      const std::string_view close = at(end_ + 1) == '/' ? "\n" : "*/";
      const std::size_t found = text_.find(close, end_ + 2);
      end_ = found == std::string_view::npos ? text_.size() : found + close.size();
    }
  }

  std::string_view text_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
};

bool spells_key(std::string_view token, const std::string& key) {
  if (token.find('\\') != std::string_view::npos) return nlohmann::json::parse(token, nullptr, false) == key;
  return token.size() == key.size() + 2 && token.substr(1, key.size()) == key;
}

void skip_to_key(JsonTokens& tokens, const std::string& key) {
  while (tokens.kind() == '"' && !spells_key(tokens.token(), key)) tokens.skip_entry();
}

}  // namespace

std::vector<std::string_view> json_keys(std::string_view text) {
  std::vector<std::string_view> keys;
  JsonTokens tokens(text);
  if (tokens.kind() != '{') return keys;
  for (tokens.advance(); tokens.kind() == '"'; tokens.skip_entry()) {
    keys.push_back(tokens.token().substr(1, tokens.token().size() - 2));
  }
  return keys;
}

std::vector<std::size_t> json_item_offsets(std::string_view text, const std::string& key) {
  JsonTokens tokens(text);
  tokens.advance();
  skip_to_key(tokens, key);
  for (int skipped = 0; skipped < 3; ++skipped) tokens.advance();  // The key, its colon and the bracket.
  std::vector<std::size_t> offsets;
  for (; tokens.kind() != 0 && !tokens.closes(); tokens.skip_entry()) offsets.push_back(tokens.offset());
  return offsets;
}

std::string without_json_non_numbers(std::string text) {
  if (text.find("NaN") == std::string::npos && text.find("Infinity") == std::string::npos) return text;
  for (JsonTokens tokens(text); tokens.kind() != 0; tokens.advance()) {
    const std::string_view token = tokens.token();
    if (token != "NaN" && token != "Infinity" && token != "-Infinity") continue;
    std::fill_n(std::fill_n(text.begin() + tokens.offset(), 2, '"'), token.size() - 2, ' ');
  }
  return text;
}

void prepare_json_text(std::string& text, const std::string& name) {
  JsonTokens tokens(text);
  if (tokens.kind() == 0) throw InputError(name + ": the file is empty");
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("{}: {}", text_place(name, text, tokens.offset()), cause));
  };
  std::size_t depth = 0;
  std::size_t values = 1;
  std::size_t previous = tokens.offset();
  for (char before_previous = 0; tokens.kind() != 0; tokens.advance()) {
    if (tokens.opens() && ++depth > JsonDocument::max_depth) {
      refuse(fmt::format("nested deeper than the limit of {} levels", JsonDocument::max_depth));
    }
    if ((tokens.opens() || tokens.kind() == ',') && ++values > JsonDocument::max_values) {
      refuse(fmt::format("more than the limit of {} values", JsonDocument::max_values));
    }
    if (tokens.closes() && depth > 0) {
      --depth;
      if (text[previous] == ',' && before_previous != '{' && before_previous != '[') text[previous] = ' ';
    }
    before_previous = text[previous];
    previous = tokens.offset();
  }
}

std::size_t find_in_json_text(std::string_view text, const JsonPath& path, bool repeat) {
  JsonTokens tokens(text);
  std::size_t offset = tokens.offset();
  for (const std::string& step : path) {
    const bool list = tokens.kind() == '[';
    tokens.advance();
    if (list) {
      for (std::size_t index = std::stoul(step); index > 0; --index) tokens.skip_entry();
      offset = tokens.offset();
      continue;
    }
    skip_to_key(tokens, step);
    if (repeat && &step == &path.back()) {
      tokens.skip_entry();
      skip_to_key(tokens, step);
    }
    offset = tokens.offset();
    tokens.advance();  // The key,
    tokens.advance();  // and its colon.
  }
  return offset;
}

}  // namespace dsb::schemas
