#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "draft.hpp"
#include "schemas/csv.hpp"

namespace dsb::reader {

/// A CSV file whose columns are the keys of something in a scenario.
struct CsvTable {
  std::vector<std::string_view> keys;
  std::vector<std::string_view> required{};  ///< They tell the header from any title rows above it.
  std::string_view rows_are;
};

/// Calls `read` with each row as an object, in which an empty cell has the value that `usual` gives its key. Reports
/// the problems of all rows at once.
void read_csv_rows(Draft& draft, const std::string& path, const CsvTable& table, const nlohmann::json& usual,
                   const std::function<void(const Value&)>& read);
/// The same for a file in which the caller has found the header.
void read_csv_rows(Draft& draft, schemas::CsvReader& csv, const std::string& path, const CsvTable& table,
                   const nlohmann::json& usual, const std::function<void(const Value&)>& read);

}  // namespace dsb::reader
