#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "schemas/input_error.hpp"
#include "topology/source.hpp"

namespace dsb::topology {

/// Reads text as rows of words with blanks between them. Empty rows and `# comments` are passed over. What cannot be
/// read throws InputError with its place. Every `word` below is a part of the source's text.
class Rows {
 public:
  explicit Rows(const Source& source) : Rows(source, source.text) {}
  /// `part` is some of the source's text. `separator` counts as a blank.
  Rows(const Source& source, std::string_view part, char separator = ' ')
      : source_(source), rest_(part), separator_(separator) {}

  /// Moves to the next row, if there is one.
  bool next();
  /// Moves to the next of the `stated` rows that the file has promised, of which `done` have been read.
  void next_of(std::uint64_t done, std::uint64_t stated, std::string_view noun);
  /// Passes over the rest, as a program that reads only the stated rows would. Counts those that start with a digit.
  std::size_t count_further_rows();

  [[nodiscard]] const std::vector<std::string_view>& words() const { return words_; }
  std::string_view operator[](std::size_t column) const { return words_[column]; }
  /// From the row's first word to its last.
  [[nodiscard]] std::string_view line() const;
  [[nodiscard]] std::size_t offset(std::string_view word) const { return word.data() - source_.text.data(); }
  [[nodiscard]] std::size_t offset() const { return offset(words_[0]); }

  /// Refuses a row with too few words or too many. `columns` names them.
  void expect(std::size_t least, std::size_t most, std::string_view columns) const;
  [[nodiscard]] std::uint64_t whole_number(std::string_view word, std::string_view meaning, std::uint64_t most) const;
  [[nodiscard]] double number(std::string_view word, std::string_view meaning, double least, double most) const;

  /// With `parse` one of those in schemas/quantity.hpp.
  template <class Parse>
  auto quantity(std::string_view word, std::string_view meaning, Parse parse) const {
    try {
      return parse(word);
    } catch (const schemas::InputError& error) {
      refuse(word, std::string(meaning) + " " + error.what());
    }
  }

  [[noreturn]] void refuse(std::string_view word, std::string_view cause) const { source_.refuse(offset(word), cause); }

 private:
  void split(std::string_view text);

  const Source& source_;
  std::string_view rest_;
  char separator_;
  std::vector<std::string_view> words_;
};

}  // namespace dsb::topology
