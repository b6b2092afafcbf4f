#include "csv_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "schemas/csv.hpp"
#include "schemas/quantity.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text.hpp"
#include "schemas/text_file.hpp"

namespace dsb::reader {
namespace {

struct Column {
  std::string key;   ///< Empty for a column that is passed over.
  std::string unit;  ///< For the cells that are bare numbers.
};

Column unused_column(std::string_view heading, const schemas::CsvReader& csv, std::vector<std::string>& notes) {
  if (!heading.empty()) notes.push_back(fmt::format("{}: column {} is not used", csv.place(), schemas::quote(heading)));
  return {};
}

bool is_unit(const std::string& unit) {
  const auto reads = [&](const auto& parse) {
    try {
      parse("1000" + unit);
      return true;
    } catch (const schemas::InputError&) {
      return false;
    }
  };
  return reads(schemas::parse_time) || reads(schemas::parse_rate) || reads(schemas::parse_size);
}

/// A heading is a key, perhaps with a unit: "start", "Start (ms)", "start [ms]" or "start_ms".
Column read_heading(std::string_view heading, const std::vector<std::string_view>& keys, const schemas::CsvReader& csv,
                    std::vector<std::string>& notes) {
  heading = schemas::trim(heading);
  const std::string key = schemas::lower_case(heading.substr(0, heading.find_first_of(" _([")));
  std::string unit(heading.substr(key.size()));
  std::erase_if(unit, [](char letter) { return std::string_view(" _()[]").find(letter) != std::string_view::npos; });
  const bool is_name = key == "from" || key == "to";
  if (std::count(keys.begin(), keys.end(), key) > 0 && (unit.empty() || !is_name)) return {key, unit};
  if (const std::string advice = schemas::did_you_mean(heading, keys); !advice.empty() && !is_name) {
    throw schemas::InputError(fmt::format("{}: unknown column {}{}", csv.place(), schemas::quote(heading), advice));
  }
  return unused_column(heading, csv, notes);
}

std::vector<Column> read_headings(const schemas::CsvReader& csv, const std::vector<std::string_view>& keys,
                                  std::vector<std::string>& notes) {
  std::vector<Column> columns;
  for (const std::string& heading : csv.header()) columns.push_back(read_heading(heading, keys, csv, notes));
  for (std::size_t later = 0; later < columns.size(); ++later) {
    for (std::size_t earlier = 0; earlier < later && !columns[later].key.empty(); ++earlier) {
      if (columns[earlier].key != columns[later].key) continue;
      if (is_unit(columns[earlier].unit) == is_unit(columns[later].unit)) {
        throw schemas::InputError(fmt::format("{}: two columns, {} and {}, give {}; keep one", csv.place(),
                                              schemas::quote(csv.header()[earlier]),
                                              schemas::quote(csv.header()[later]), schemas::quote(columns[later].key)));
      }
      // As "bytes_delivered" beside "bytes", in the flows.csv of a run.
      const std::size_t other = is_unit(columns[later].unit) ? earlier : later;
      columns[other] = unused_column(csv.header()[other], csv, notes);
    }
  }
  return columns;
}

void copy_cells(const schemas::CsvReader& csv, const std::vector<Column>& columns, nlohmann::json& row) {
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const std::string& cell = csv.cells()[index];
    if (columns[index].key.empty() || cell.empty()) continue;
    const bool bare = cell.back() >= '0' && cell.back() <= '9';
    row[columns[index].key] = bare ? cell + columns[index].unit : cell;
  }
}

}  // namespace

void read_csv_rows(Draft& draft, const std::string& path, const CsvTable& table, const nlohmann::json& usual,
                   const std::function<void(const Value&)>& read) {
  schemas::CsvReader csv(schemas::read_text(path, &draft.scenario.notes), path, table.required);
  read_csv_rows(draft, csv, path, table, usual, read);
}

void read_csv_rows(Draft& draft, schemas::CsvReader& csv, const std::string& path, const CsvTable& table,
                   const nlohmann::json& usual, const std::function<void(const Value&)>& read) {
  const std::vector<Column> columns = read_headings(csv, table.keys, draft.scenario.notes);
  nlohmann::json row;
  const Value::Locate locate_cell = [&](const nlohmann::json& value) {
    for (auto cell = row.begin(); cell != row.end(); ++cell) {
      if (&*cell == &value) return csv.place() + ": " + cell.key();
    }
    return csv.place();
  };
  schemas::Problems problems;
  while (csv.next()) {
    row = usual;
    copy_cells(csv, columns, row);
    try {
      read(Value(row, locate_cell));
    } catch (const schemas::InputError& error) {
      problems.add(error.what());
    }
  }
  problems.raise();
  if (row.is_null())
    throw schemas::InputError(fmt::format("{}: the file has a header but no {}", path, table.rows_are));
}

}  // namespace dsb::reader
