#include "schemas/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "utf8.hpp"

namespace dsb::schemas {
namespace {

/// Moves the first character of `text` to the end of `safe`, escaped if it is a control character or no character.
void move_printable(std::string_view& text, std::string& safe) {
  const std::size_t length = utf8_length(text);
  const auto lead = static_cast<unsigned char>(text[0]);
  const bool escaped = length == 0 || lead < 0x20 || lead == 0x7f || (lead == 0xc2 && text < "\xc2\xa0");
  safe += escaped ? fmt::format("\\x{:02x}", lead) : text.substr(0, length);
  text.remove_prefix(escaped ? 1 : length);
}

}  // namespace

std::string quote(std::string_view text) {
  constexpr std::size_t max_characters = 80;
  std::string quoted = "\"";
  for (std::size_t count = 0; !text.empty() && count < max_characters; ++count) {
    if (text[0] == '"' || text[0] == '\\') quoted += '\\';
    move_printable(text, quoted);
  }
  return quoted + (text.empty() ? "\"" : "...\"");
}

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) move_printable(text, safe);
  return safe;
}

std::size_t count_characters(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), is_continuation);
}

std::string_view first_characters(std::string_view text, std::size_t most) {
  const auto is_one_too_many = [&most](char byte) { return !is_continuation(byte) && most-- == 0; };
  return text.substr(0, std::find_if(text.begin(), text.end(), is_one_too_many) - text.begin());
}

std::string_view trim(std::string_view text) {
  using namespace std::string_view_literals;
  static constexpr std::array spaces{" "sv,      "\t"sv,     "\n"sv,     "\r"sv,     "\u00a0"sv,
                                     "\u2009"sv, "\u200b"sv, "\u202f"sv, "\u3000"sv, "\ufeff"sv};
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

}  // namespace dsb::schemas
