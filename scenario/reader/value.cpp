#include "value.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "schemas/quantity.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"

namespace dsb::reader {

Value Value::operator[](std::string_view key) const {
  Value member = *this;
  if (!*this) return member;
  if (const auto found = json_->find(key); found != json_->end()) {
    member.json_ = &*found;
  } else {
    member.missing_key_ = key;
  }
  return member;
}

std::size_t Value::size() const { return *this ? json_->size() : 0; }
Value Value::at(std::size_t index) const { return {given().at(index), *locate_}; }
bool Value::is_list() const { return *this && json_->is_array(); }

bool Value::is_text() const { return *this && json_->is_string(); }

bool Value::is_object() const { return *this && json_->is_object(); }

const nlohmann::json& Value::given() const {
  if (!*this) refuse("needs " + schemas::quote(missing_key_));
  return *json_;
}

template <typename Parse>
auto Value::parsed(Parse parse) const {
  const std::string written = text();
  try {
    return parse(written);
  } catch (const schemas::InputError& error) {
    refuse(error.what());
  }
}

std::string Value::text() const {
  if (!given().is_string()) return json_->dump();
  const auto& written = json_->get_ref<const std::string&>();
  if (written.find('\0') != std::string::npos) refuse("must not hold a NUL character");
  return written;
}

double Value::number() const { return given().get<double>(); }

bool Value::flag() const {
  if (given().is_boolean()) return json_->get<bool>();
  return choice<bool>({{"false", false}, {"true", true}, {"no", false}, {"yes", true}, {"0", false}, {"1", true}});
}

Time Value::time() const { return parsed(schemas::parse_time); }
std::uint64_t Value::rate() const { return parsed(schemas::parse_rate); }

Time Value::positive_time() const {
  const Time positive = time();
  if (positive == Time{0}) refuse("must be more than zero");
  return positive;
}

std::uint64_t Value::count(std::uint64_t least, std::uint64_t most) const {
  const std::uint64_t whole = given().is_number_unsigned() ? json_->get<std::uint64_t>() : parsed(schemas::parse_size);
  if (whole < least) refuse(fmt::format("must be at least {}, not {}", least, whole));
  if (whole > most) refuse(fmt::format("{} is more than the limit of {}", whole, most));
  return whole;
}

std::size_t Value::place_among(const std::vector<std::string_view>& words) const {
  const std::string word = text();
  const auto found = std::find(words.begin(), words.end(), schemas::lower_case(word));
  if (found == words.end()) refuse(schemas::quote(word) + " is not known" + schemas::suggest_choice(word, words));
  return found - words.begin();
}

void Value::refuse(std::string_view cause) const {
  throw schemas::InputError(fmt::format("{}: {}", (*locate_)(*json_), cause));
}

void Value::forbid(std::initializer_list<std::string_view> keys, std::string_view cause) const {
  for (const std::string_view key : keys) {
    if (const Value member = (*this)[key]) member.refuse(cause);
  }
}

}  // namespace dsb::reader
