#include "topology/rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "schemas/quantity.hpp"
#include "schemas/text.hpp"
#include "schemas/wording.hpp"
#include "topology/topology.hpp"

namespace dsb::topology {

namespace {

/// For text that starts with "#". A spreadsheet's "#N/A" must not hide its row.
bool starts_a_comment(std::string_view rest) {
  constexpr std::array<std::string_view, 6> errors{"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?"};
  return std::ranges::none_of(errors, [&](auto error) { return rest.starts_with(error); });
}

}  // namespace

void Rows::split(std::string_view text) {
  constexpr std::string_view no_break_space = "\u00a0";
  const auto blank_bytes = [&](std::size_t at) -> std::size_t {
    if (text[at] == ' ' || text[at] == '\t' || text[at] == separator_) return 1;
    return text[at] == no_break_space[0] && text.substr(at).starts_with(no_break_space) ? no_break_space.size() : 0;
  };
  const auto ends_at = [&](std::size_t at) {
    return at == text.size() || (text[at] == '#' && starts_a_comment(text.substr(at)));
  };
  for (std::size_t at = 0; !ends_at(at);) {
    const std::size_t start = at;
    while (!ends_at(at) && blank_bytes(at) == 0) ++at;
    if (at == start) {
      at += blank_bytes(at);
    } else if (words_.size() < max_topology_nodes) {
      words_.push_back(text.substr(start, at - start));
    } else {
      refuse(text, fmt::format("a row may have at most {} words", max_topology_nodes));
    }
  }
}

bool Rows::next() {
  words_.clear();
  while (words_.empty() && !rest_.empty()) {
    const std::string_view text = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
    split(text);
  }
  return !words_.empty();
}

void Rows::next_of(std::uint64_t done, std::uint64_t stated, std::string_view noun) {
  if (next()) return;
  refuse(rest_, fmt::format("the file ends after {} of the {} that it states; it is cut short, or the count is wrong",
                            schemas::grouped(done), schemas::counted(stated, noun)));
}

std::size_t Rows::count_further_rows() {
  std::size_t count = 0;
  while (next()) count += words_[0][0] >= '0' && words_[0][0] <= '9' ? 1 : 0;
  return count;
}

std::string_view Rows::line() const {
  if (words_.empty()) return {};
  return std::string_view(source_.text).substr(offset(), offset(words_.back()) + words_.back().size() - offset());
}

void Rows::expect(std::size_t least, std::size_t most, std::string_view columns) const {
  if (words_.size() >= least && words_.size() <= most) return;
  refuse(words_[0],
         fmt::format("the row needs {}, with {} between them, but is {}", columns,
                     separator_ == ' ' ? "spaces or tabs" : schemas::quote({&separator_, 1}), schemas::quote(line())));
}

std::uint64_t Rows::whole_number(std::string_view word, std::string_view meaning, std::uint64_t most) const {
  const std::optional<std::uint64_t> value = schemas::parse_whole_number<std::uint64_t>(word);
  if (value && *value <= most) return *value;
  refuse(word, fmt::format("{} {} is not a whole number from 0 to {}", meaning, schemas::quote(word), most));
}

double Rows::number(std::string_view word, std::string_view meaning, double least, double most) const {
  const std::optional<double> value = schemas::parse_number(word);
  if (!value) {
    refuse(word, fmt::format("{} {} is not a number; write it like 12.5, with a decimal point", meaning,
                             schemas::quote(word)));
  }
  if (*value < least || *value > most) {
    refuse(word, fmt::format("{} {} is not between {:g} and {:g}", meaning, schemas::quote(word), least, most));
  }
  return *value;
}

}  // namespace dsb::topology
