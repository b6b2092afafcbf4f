#include "schemas/spelling.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#include "schemas/text.hpp"

namespace dsb::schemas {
namespace {

constexpr std::size_t max_compared = 63;

/// Finds U+0300 to U+033F, the accents that follow their letter in Unicode's decomposed form.
std::size_t find_accent(std::string_view word) { return word.find('\xcc'); }

/// Without case, separate accents and the marks that join words.
std::string bare_spelling(std::string_view word) {
  std::string bare = lower_case(word.substr(0, max_compared));
  std::erase_if(bare, [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
  while (find_accent(bare) != std::string::npos) bare.erase(find_accent(bare), 2);
  return bare;
}

std::string digits_of(std::string_view word) {
  std::string digits(word.substr(0, max_compared));
  std::erase_if(digits, [](char letter) { return letter < '0' || letter > '9'; });
  return digits;
}

/// Counts insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(std::string_view left, std::string_view right) {
  std::array<std::array<std::uint8_t, max_compared + 1>, 3> rows{};
  for (std::size_t column = 0; column <= right.size(); ++column) rows[0][column] = column;
  for (std::size_t row = 1; row <= left.size(); ++row) {
    auto& current = rows[row % 3];
    const auto& above = rows[(row + 2) % 3];
    const auto& two_above = rows[(row + 1) % 3];
    current[0] = row;
    for (std::size_t column = 1; column <= right.size(); ++column) {
      const int substitution = above[column - 1] + (left[row - 1] == right[column - 1] ? 0 : 1);
      int best = std::min({substitution, above[column] + 1, current[column - 1] + 1});
      if (row > 1 && column > 1 && left[row - 1] == right[column - 2] && left[row - 2] == right[column - 1]) {
        best = std::min(best, two_above[column - 2] + 1);
      }
      current[column] = best;
    }
  }
  return rows[left.size() % 3][right.size()];
}

/// Lower is likelier: typos first, then abbreviations.
std::optional<std::size_t> unlikeness(std::string_view shorter, std::string_view longer) {
  if (shorter.size() > longer.size()) std::swap(shorter, longer);
  const std::size_t typos = longer.size() < 2 ? 0 : longer.size() < 6 ? 1 : 2;
  const std::size_t missing = longer.size() - shorter.size();
  if (missing <= typos) {
    if (const std::size_t distance = edit_distance(shorter, longer); distance <= typos) return distance;
  }
  if (shorter.size() >= 3 && longer.starts_with(shorter)) return 3 + missing;
  return std::nullopt;
}

}  // namespace

std::optional<std::string_view> closest_word(std::string_view word, const std::vector<std::string_view>& candidates) {
  const std::string bare = bare_spelling(word);
  std::optional<std::string_view> closest;
  std::size_t least = SIZE_MAX;
  for (const std::string_view candidate : candidates) {
    const auto score = unlikeness(bare, bare_spelling(candidate));
    if (!score) continue;
    // Numbered names are all one slip from each other, and the number is the part that people get right.
    const std::size_t rank = 2 * *score + (digits_of(word) == digits_of(candidate) ? 0 : 1);
    if (rank < least) {
      least = rank;
      closest = candidate;
    }
  }
  return closest;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string_view>& candidates) {
  const auto closest = closest_word(word, candidates);
  if (!closest) return "";
  const bool same_form = (find_accent(word) == std::string::npos) == (find_accent(*closest) == std::string::npos);
  return "; did you mean " + quote(*closest) + "?" +
         (same_form ? "" : " One of the two has its accents as separate characters (Unicode NFD).");
}

std::string suggest_choice(std::string_view word, const std::vector<std::string_view>& choices) {
  std::string advice = did_you_mean(word, choices);
  if (!advice.empty()) return advice;
  for (const std::string_view choice : choices) {
    advice += advice.empty() ? "; the choices are " : ", ";
    advice += quote(choice);
  }
  return advice;
}

}  // namespace dsb::schemas
