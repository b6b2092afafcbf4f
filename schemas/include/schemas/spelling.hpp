#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dsb::schemas {

/// The candidate that `word` most likely stands for: the same but for case, punctuation, a typo or two,
/// or an abbreviation (`dest` for `destination`).
std::optional<std::string_view> closest_word(std::string_view word, const std::vector<std::string_view>& candidates);

/// `; did you mean "candidate"?` to end a message with, or nothing.
std::string did_you_mean(std::string_view word, const std::vector<std::string_view>& candidates);

/// What to say of a `word` that is none of a few `choices`: the likely one, or else all of them.
std::string suggest_choice(std::string_view word, const std::vector<std::string_view>& choices);

}  // namespace dsb::schemas
