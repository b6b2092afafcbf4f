#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace dsb::launcher {

using TableRow = std::vector<std::string>;

/// Lines of aligned columns: the first `text_columns` to the left, the rest to the right.
std::string table_text(const std::vector<TableRow>& rows, std::size_t text_columns);

}  // namespace dsb::launcher
