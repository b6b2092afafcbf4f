#include "json_parser.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "json_text.hpp"
#include "schemas/input_error.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::schemas {
namespace {

using nlohmann::json;

/// The parser's complaint without its own notion of the place, and with advice on what people often type.
std::string syntax_cause(std::string_view message, std::string_view text, std::size_t offset) {
  if (offset >= text.size()) return "the file ends too early; a bracket, quote or comment is not closed";
  const std::string_view rest = text.substr(offset);
  if (rest[0] == '\'' || rest.starts_with("\u201c") || rest.starts_with("\u201d") || rest.starts_with("\u201e")) {
    return "JSON needs straight double quotes (\") round keys and strings";
  }
  if (rest[0] == '#') return "a comment starts with // or /*, not #";
  if (rest.starts_with("\u00a0")) return "a no-break space stands here; replace it with a plain space";
  if (message.find("invalid literal") != std::string_view::npos) {
    return "not valid JSON; keys, names and quantities with units go in double quotes";
  }
  const std::size_t start = message.find(" - ");
  message = start == std::string_view::npos ? "a number is too large" : message.substr(start + 3);
  const std::string_view cause = message.substr(0, message.find("; last read"));
  const bool lacks_comma = cause.ends_with("expected '}'") || cause.ends_with("expected ']'");
  return fmt::format("not valid JSON: {}{}", cause, lacks_comma ? " or a comma" : "");
}

/// Takes nlohmann's events. Its own builder would let a key's second value replace the first.
class JsonBuilder {
 public:
  JsonBuilder(json& root, std::string_view text, std::string_view name) : root_(root), text_(text), name_(name) {}

  bool null() { return add(nullptr); }
  bool boolean(bool value) { return add(value); }
  bool number_integer(std::int64_t value) { return add(value); }
  bool number_unsigned(std::uint64_t value) { return add(value); }
  bool number_float(double value, const std::string& /*text*/) {
    const bool whole = std::abs(value) < 0x1p63 && value == std::trunc(value);
    return whole ? add(static_cast<std::int64_t>(value)) : add(value);
  }
  bool string(std::string& value) { return add(value); }
  static bool binary(json::binary_t& /*value*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(json::object()); }
  bool start_array(std::size_t /*size*/) { return open(json::array()); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }

  bool key(std::string& key) {
    const auto [member, added] = open_.back()->get_ref<json::object_t&>().try_emplace(key);
    member_ = &member->second;
    if (added) return true;
    JsonPath path;
    find_json_path(root_, *member_, path);
    throw InputError(fmt::format("{}: {}: duplicate key {}, first given at {}; keep one of the two",
                                 text_place(name_, text_, find_in_json_text(text_, path, true)),
                                 spell_json_path(root_, path), quote(key),
                                 text_place(name_, text_, find_in_json_text(text_, path))));
  }

  bool parse_error(std::size_t characters_read, const std::string& /*token*/, const json::exception& error) {
    const std::size_t offset = std::max<std::size_t>(characters_read, 1) - 1;
    throw InputError(
        fmt::format("{}: {}", text_place(name_, text_, offset), syntax_cause(error.what(), text_, offset)));
  }

 private:
  json& next_value() {
    return open_.empty() ? root_ : open_.back()->is_array() ? open_.back()->emplace_back() : *member_;
  }

  bool add(json value) {
    next_value() = std::move(value);
    return true;
  }

  bool open(json container) {
    open_.push_back(&(next_value() = std::move(container)));
    return true;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  json& root_;
  std::string_view text_;
  std::string_view name_;
  std::vector<json*> open_;
  json* member_ = nullptr;
};

}  // namespace

void parse_json(std::string_view text, std::string_view name, json& root) {
  JsonBuilder builder(root, text, name);
  json::sax_parse(text, &builder, json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true);
}

}  // namespace dsb::schemas
