#include "schemas/json_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "json_text.hpp"
#include "schemas/input_error.hpp"
#include "schemas/text.hpp"

namespace dsb::model {
namespace {

using nlohmann::json;

/// Extends `path` from `from` down to `target`, if that is inside it.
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

/// As in links[3].rate.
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

json setting_value(const std::string& text, const std::string& origin) {
  const bool meant_as_json = text.find_first_of("{[\"") == 0 || json::accept(text);
  return meant_as_json ? JsonDocument(text, origin).root() : json(decode_text(text, origin));
}

/// The place in `list` that `step` names, which may be the one past its end.
std::size_t setting_index(const json& list, const std::string& step, const std::string& origin) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(step.data(), step.data() + step.size(), index);
  if (error != std::errc{} || end != step.data() + step.size() || index > list.size()) {
    throw InputError(
        fmt::format("{}: {} is no place in a list of {}; places count from 0", origin, quote(step), list.size()));
  }
  return index;
}

}  // namespace

JsonDocument::JsonDocument(std::string bytes, std::string name, std::vector<std::string>* notes)
    : name_(std::move(name)), text_(decode_text(std::move(bytes), name_, notes)), root_(std::make_unique<json>()) {
  prepare_json_text(text_, name_);
  JsonBuilder builder(*root_, text_, name_);
  json::sax_parse(text_, &builder, json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true);
}

JsonDocument::JsonDocument(JsonDocument&& other) noexcept = default;
JsonDocument& JsonDocument::operator=(JsonDocument&& other) noexcept = default;
JsonDocument::~JsonDocument() = default;

JsonDocument JsonDocument::read(const std::string& path) { return {read_bytes(path), path}; }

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
  } else {
    throw InputError(origin + ": null removes a key, and there is no such key");
  }
  path.resize(existing + 1);
  origins_.emplace_back(std::move(path), origin);
}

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

}  // namespace dsb::model
