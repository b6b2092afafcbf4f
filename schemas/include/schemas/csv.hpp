#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace dsb::schemas {

/// Reads a table as spreadsheets save it: RFC 4180, but with commas, semicolons, tabs or bars between the cells, and
/// with title rows, empty rows, repeated headers and `# comments` passed over. Throws InputError.
class CsvReader {
 public:
  static constexpr std::size_t max_title_rows = 100;
  static constexpr std::size_t max_columns = 16384;

  /// Takes decoded text. The header is the first row that holds all of `required`, which are in lower case.
  /// The column "at" holds times: it may be called "time", and may have a unit.
  CsvReader(std::string text, std::string name, const std::vector<std::string_view>& required);

  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }

  /// Moves to the next row, if there is one.
  bool next();

  /// One for each column of the header. Those without quotes are trimmed.
  [[nodiscard]] const std::vector<std::string>& cells() const { return cells_; }

  /// "name:line" of the row, which is the header until `next` is called.
  [[nodiscard]] std::string place() const;

 private:
  bool find_header(const std::vector<std::string_view>& required);
  bool read_row();
  std::string read_cell();
  [[nodiscard]] bool is_filler() const;

  std::string text_;
  std::string name_;
  char delimiter_ = ',';
  std::size_t offset_ = 0;
  std::size_t row_offset_ = 0;
  bool unclosed_quote_ = false;
  std::vector<std::string> header_;
  std::vector<std::string> cells_;
};

}  // namespace dsb::schemas
