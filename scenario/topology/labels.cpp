#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "attributes.hpp"
#include "schemas/quantity.hpp"
#include "schemas/text.hpp"

namespace dsb::topology {
namespace {

bool is_label_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool is_label_letter(char letter) { return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z'); }

/// Runs of letters, and numbers, whose decimal mark becomes a point.
std::vector<std::string> label_tokens(std::string_view label) {
  std::vector<std::string> tokens;
  for (std::size_t at = 0; at < label.size();) {
    const auto in_number = [&] {
      const bool mark = label[at] == '.' || label[at] == ',';
      return is_label_digit(label[at]) || (mark && at + 1 < label.size() && is_label_digit(label[at + 1]));
    };
    const std::size_t start = at;
    if (is_label_digit(label[at])) {
      while (at < label.size() && in_number()) ++at;
    } else {
      while (at < label.size() && is_label_letter(label[at])) ++at;
    }
    if (at == start) {
      ++at;
      continue;
    }
    std::string& token = tokens.emplace_back(label.substr(start, at - start));
    // "1,000" is a thousand, but "2,5" is two and a half.
    if (const std::size_t comma = token.rfind(','); comma != std::string::npos && comma + 4 == token.size()) {
      std::erase(token, ',');
    }
    std::replace(token.begin(), token.end(), ',', '.');
  }
  return tokens;
}

/// "10" and "Gbit". A capital B may mean bytes, and is not guessed at.
double spelt_rate(const std::string& number, const std::string& unit) {
  const std::size_t power = std::string_view("kmgt").find(schemas::lower_case(unit)[0]);
  if (power == std::string_view::npos) return 0;
  const std::string rest = schemas::lower_case(unit.substr(1));
  const bool bits =
      rest == "bit" || rest == "bits" || ((rest == "b" || rest == "bps" || rest == "bs") && unit[1] == 'b');
  const bool ethernet = power == 2 && (unit == "G" || rest == "e" || rest == "be" || rest == "ig" || rest == "ige");
  constexpr std::array factors{1e3, 1e6, 1e9, 1e12};
  return bits || ethernet ? schemas::parse_number(number).value_or(0) * factors[power] : 0;
}

/// "OC" and "192": the line rates of SONET, SDH, T-carrier, E-carrier and Ethernet.
double carrier_rate(const std::string& word, const std::string& next) {
  const std::string name = schemas::lower_case(word);
  if (name == "oc") return 51.84e6 * schemas::parse_number(next).value_or(0);
  if (name == "stm") return 155.52e6 * schemas::parse_number(next).value_or(0);
  if (name == "gige" || name == "gbe" || word == "GE") return 1e9;
  constexpr std::array<std::pair<std::string_view, double>, 8> carriers{{{"T1", 1.544e6},
                                                                         {"DS1", 1.544e6},
                                                                         {"T3", 44.736e6},
                                                                         {"DS3", 44.736e6},
                                                                         {"E1", 2.048e6},
                                                                         {"E3", 34.368e6},
                                                                         {"FastEthernet", 1e8},
                                                                         {"GigabitEthernet", 1e9}}};
  for (const auto& [carrier, rate] : carriers) {
    if (carrier == word + next) return rate;
  }
  return 0;
}

}  // namespace

std::optional<std::uint64_t> rate_in_label(std::string_view label) {
  std::vector<std::string> tokens = label_tokens(label);
  tokens.emplace_back(" ");
  for (const auto read : {spelt_rate, carrier_rate}) {
    for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
      if (const double rate = read(tokens[at], tokens[at + 1]); rate >= 1 && rate < 1e18) return std::llround(rate);
    }
  }
  return std::nullopt;
}

std::optional<Time> delay_in_label(std::string_view label) {
  std::string text(label);
  if (schemas::lower_case(label).find("rtt") != std::string::npos) return std::nullopt;
  for (const std::string_view micro : {"\u00b5", "\u03bc"}) {
    if (const std::size_t at = text.find(micro); at != std::string::npos) text.replace(at, micro.size(), "u");
  }
  const std::vector<std::string> tokens = label_tokens(text);
  for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
    const std::string& unit = tokens[at + 1];
    const double ns = unit == "ms" || unit == "msec"   ? 1e6
                      : unit == "us" || unit == "usec" ? 1e3
                      : unit == "ns"                   ? 1
                                                       : 0;
    const std::optional<double> number = schemas::parse_number(tokens[at]);
    if (number && ns > 0 && *number * ns < 1e18) return Time{std::llround(*number * ns)};
  }
  return std::nullopt;
}

}  // namespace dsb::topology
