#include "console/table.hpp"

#include <algorithm>

#include "schemas/text.hpp"

namespace dsb::launcher {

std::string table_text(const std::vector<TableRow>& rows, std::size_t text_columns) {
  std::vector<std::size_t> widths;
  for (const TableRow& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], schemas::count_characters(schemas::printable(row[column])));
    }
  }
  std::string text;
  for (const TableRow& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string cell = schemas::printable(row[column]);
      const std::string padding(widths[column] - schemas::count_characters(cell), ' ');
      line += (column < text_columns ? cell + padding : padding + cell) + "  ";
    }
    text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

}  // namespace dsb::launcher
