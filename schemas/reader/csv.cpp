#include "schemas/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "schemas/input_error.hpp"
#include "schemas/text.hpp"

namespace dsb::schemas {
namespace {

bool is_heading_of(const std::string& heading, std::string_view column) {
  if (column != "at") return heading == column;
  const std::string key = heading.substr(0, heading.find_first_of(" _(["));
  return key == "at" || key == "time";
}

}  // namespace

CsvReader::CsvReader(std::string text, std::string name, const std::vector<std::string_view>& required)
    : text_(std::move(text)), name_(std::move(name)) {
  for (const char delimiter : {',', ';', '\t', '|'}) {
    delimiter_ = delimiter;
    if (find_header(required)) return;
  }
  std::string names;
  for (const std::string_view column : required) names += (names.empty() ? "" : " and ") + quote(column);
  throw InputError(fmt::format("{}: no header found; one of the first {} rows must name the columns, {} among them",
                               name_, max_title_rows, names));
}

bool CsvReader::find_header(const std::vector<std::string_view>& required) {
  const auto has_column = [&](std::string_view column) {
    return std::any_of(cells_.begin(), cells_.end(),
                       [&](const auto& cell) { return is_heading_of(lower_case(trim(cell)), column); });
  };
  offset_ = 0;
  for (std::size_t row = 0; row < max_title_rows && read_row(); ++row) {
    if (std::all_of(required.begin(), required.end(), has_column)) {
      header_ = cells_;
      return true;
    }
  }
  return false;
}

bool CsvReader::next() {
  while (read_row()) {
    if (unclosed_quote_) throw InputError(place() + ": a quote opens in this row and never closes");
    if (is_filler()) continue;
    while (cells_.size() > header_.size() && cells_.back().empty()) cells_.pop_back();
    if (cells_.size() > header_.size()) {
      throw InputError(fmt::format("{}: this row has {} cells and the header {}; put quotes round a cell that holds {}",
                                   place(), cells_.size(), header_.size(), quote({&delimiter_, 1})));
    }
    cells_.resize(header_.size());
    return true;
  }
  return false;
}

std::string CsvReader::place() const {
  return fmt::format("{}:{}", name_, 1 + std::count(text_.data(), text_.data() + row_offset_, '\n'));
}

bool CsvReader::is_filler() const {
  const auto is_empty = [](const std::string& cell) { return cell.empty(); };
  const bool alone = std::all_of(cells_.begin() + 1, cells_.end(), is_empty);
  // A name may start with "#", so a comment has a space after it or nothing beside it.
  const bool comment = text_[row_offset_] == '#' && (alone || text_[row_offset_ + 1] == ' ');
  return comment || (alone && cells_[0].empty()) || cells_ == header_;
}

bool CsvReader::read_row() {
  row_offset_ = offset_ = text_.find_first_not_of('\n', offset_);
  if (offset_ == std::string::npos) return false;
  unclosed_quote_ = false;
  cells_.clear();
  do {
    if (cells_.size() == max_columns) {
      throw InputError(fmt::format("{}: more than the limit of {} columns", place(), max_columns));
    }
    cells_.push_back(read_cell());
  } while (text_[offset_++] == delimiter_);
  return true;
}

/// Stops at the delimiter, the line's end or the text's.
std::string CsvReader::read_cell() {
  std::string cell;
  while (text_[offset_] == ' ') ++offset_;
  while (text_[offset_] == '"') {
    const std::size_t close = text_.find('"', offset_ + 1);
    if (close == std::string::npos) {
      unclosed_quote_ = true;
      break;
    }
    cell.append(text_, offset_ + 1, close - offset_ - 1);
    offset_ = close + 1;
    if (text_[offset_] == '"') cell += '"';
  }
  const std::size_t start = offset_;
  while (offset_ < text_.size() && text_[offset_] != delimiter_ && text_[offset_] != '\n') ++offset_;
  return cell.append(trim(std::string_view(text_).substr(start, offset_ - start)));
}

}  // namespace dsb::schemas
