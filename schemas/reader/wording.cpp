#include "schemas/wording.hpp"

#include <fmt/core.h>

#include "schemas/text.hpp"

namespace dsb::schemas {

std::string grouped(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string exact_seconds(base::Time time) {
  return fmt::format("{}.{:09}", time.count() / 1'000'000'000, time.count() % 1'000'000'000);
}

std::string quoted_names(const std::vector<std::string>& names, const std::vector<std::uint32_t>& places) {
  constexpr std::size_t most_named = 4;
  std::string text;
  for (std::size_t index = 0; index < places.size(); ++index) {
    if (index == most_named) return fmt::format("{} and {} more", text, places.size() - index);
    if (index != 0) text += index + 1 == places.size() ? " and " : ", ";
    text += quote(names[places[index]]);
  }
  return text;
}

std::string dotted(std::uint32_t address) {
  return fmt::format("{}.{}.{}.{}", address >> 24U, address >> 16U & 0xffU, address >> 8U & 0xffU, address & 0xffU);
}

}  // namespace dsb::schemas
